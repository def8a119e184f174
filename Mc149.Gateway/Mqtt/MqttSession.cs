using System.Net.Sockets;
using System.Text;
using Mc149.Gateway.Diagnostics;
using Mc149.Gateway.Linux;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Mqtt;

/// <summary>One connection to the broker, with a clean start. One thread receives; any may send.</summary>
internal sealed class MqttSession : IDisposable
{
    private const int KeepAliveSeconds = 20;
    private const long PingAfterMs = 5000;
    private const long DeadAfterMs = 12_000;
    private const int DefaultWindow = 64;
    private const int MaxHeaderBytes = 16;

    private readonly Transport transport;
    private readonly PacketChannel channel;
    private readonly Lock sendGate = new();
    private long pingAfterMs = PingAfterMs;
    private long lastSentMs;
    private long lastPingMs;
    private long maxPacketBytes;
    private bool retainAvailable;
    private volatile bool wentSilent;
    private int lastPacketId;

    private MqttSession(BrokerSettings broker, MqttProtocolVersion version)
    {
        transport = Transport.Open(broker);
        channel = new PacketChannel(transport.Stream, version);
        Version = version;
    }

    public MqttProtocolVersion Version { get; }

    /// <summary>How many QoS 1 messages may await their acknowledgement.</summary>
    public int Window { get; private set; }

    /// <summary>Whether <see cref="Send"/> would return without waiting.</summary>
    public bool HasRoom => transport.HasRoom;

    /// <param name="broker">Where to connect.</param>
    /// <param name="clientId">See <see cref="NewClientId"/>.</param>
    /// <param name="will">Published for us, retained, if the connection is lost.</param>
    /// <exception cref="FailureException">With the cause and the remedy.</exception>
    public static MqttSession Open(BrokerSettings broker, string clientId, (string Topic, string Text)? will = null)
    {
        try
        {
            return Greet(broker, broker.Version ?? MqttProtocolVersion.V500, clientId, will) ?? Greet(broker, MqttProtocolVersion.V311, clientId, will)!;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            throw new FailureException($"cannot connect to {broker}: {Explain(failure)}");
        }
    }

    /// <summary>Random, so that two clients never take over each other's connection; within the 23 characters that every broker accepts.</summary>
    public static string NewClientId() => $"mc149{Random.Shared.NextInt64():x16}";

    /// <summary>False if a message would pass the broker's limit of size, on which it would hang up.</summary>
    public bool Takes(string topic, int contentBytes) => maxPacketBytes == 0 || MaxHeaderBytes + Encoding.UTF8.GetByteCount(topic) + contentBytes <= maxPacketBytes;

    public ushort NextPacketId() => (ushort)(((uint)Interlocked.Increment(ref lastPacketId) % ushort.MaxValue) + 1);

    public void Subscribe(IEnumerable<string> filters, MqttQualityOfServiceLevel level = MqttQualityOfServiceLevel.AtLeastOnce) => Send(new MqttSubscribePacket
    {
        PacketIdentifier = NextPacketId(),
        TopicFilters = [.. filters.Select(filter => new MqttTopicFilter { Topic = filter, QualityOfServiceLevel = level })],
    });

    /// <summary>Sends text at QoS 1, without waiting for the acknowledgement.</summary>
    public void Publish(string topic, string text) => Send(new MqttPublishPacket
    {
        Topic = topic,
        PayloadSegment = Encoding.UTF8.GetBytes(text),
        QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
        PacketIdentifier = NextPacketId(),
    });

    /// <summary>Never throws: a failure ends the session, and the receiving thread reports it.</summary>
    public void Send(MqttPacket packet)
    {
        lock (sendGate)
        {
            try
            {
                if (!retainAvailable && packet is MqttPublishPacket message)
                {
                    message.Retain = false;
                }

                channel.Write(packet);
                lastSentMs = HostClock.SteadyMs;
            }
            catch (Exception failure) when (failure is not OutOfMemoryException)
            {
                transport.Abort();
            }
        }
    }

    /// <summary>Waits for the next packet. A message is acknowledged as it is handed over.</summary>
    /// <exception cref="FailureException">The session has ended.</exception>
    public MqttPacket Receive()
    {
        try
        {
            MqttPacket packet = channel.Read();
            if (packet is MqttPublishPacket { QualityOfServiceLevel: MqttQualityOfServiceLevel.AtLeastOnce } message)
            {
                Send(new MqttPubAckPacket { PacketIdentifier = message.PacketIdentifier });
            }

            return packet is MqttDisconnectPacket farewell ? throw new IOException($"it said {farewell.ReasonCode}") : packet;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            throw new FailureException(wentSilent ? $"nothing came from it for {DeadAfterMs / 1000} s" : failure.GetBaseException().Message);
        }
    }

    /// <summary>Call every second or so: pings a quiet broker, and ends the session if the link swallows everything.</summary>
    public void KeepAlive(long nowMs)
    {
        // Only an unanswered ping proves the link dead: this process may itself have been stalled.
        long lastReadMs = channel.LastReadMs;
        bool awaitsAnswer = lastPingMs > lastReadMs;
        if (awaitsAnswer && nowMs - lastPingMs >= DeadAfterMs - PingAfterMs)
        {
            wentSilent = true;
            transport.Abort();
        }
        else if (!awaitsAnswer && nowMs - Math.Min(lastReadMs, lastSentMs) >= pingAfterMs && sendGate.TryEnter())
        {
            lastPingMs = nowMs;
            if (transport.HasRoom)
            {
                Send(MqttPingReqPacket.Instance);
            }

            sendGate.Exit();
        }
    }

    /// <summary>Ends the session. After a goodbye the broker forgets the will.</summary>
    public void End(bool sayGoodbye)
    {
        if (sayGoodbye)
        {
            Send(new MqttDisconnectPacket());
        }

        transport.Abort();
    }

    public void Dispose()
    {
        transport.Abort();
        lock (sendGate)
        {
            transport.Dispose();
        }
    }

    // Null if the broker should be tried again with MQTT 3.1.1.
    private static MqttSession? Greet(BrokerSettings broker, MqttProtocolVersion version, string clientId, (string Topic, string Text)? will)
    {
        bool mayFallBack = broker.Version == null && version == MqttProtocolVersion.V500;
        var session = new MqttSession(broker, version);
        try
        {
            session.Accept(session.Exchange(broker, clientId, will));
            return session;
        }
        catch (Exception failure)
        {
            session.Dispose();
            if (mayFallBack && (failure is NotSupportedException or EndOfStreamException || failure.InnerException is SocketException { SocketErrorCode: SocketError.ConnectionReset }))
            {
                return null;
            }

            throw;
        }
    }

    private static string Explain(Exception failure) => failure.GetBaseException() switch
    {
        FailureException known => known.Message,
        SocketException { SocketErrorCode: SocketError.ConnectionRefused } => "connection refused. Check that the broker runs, and the broker setting.",
        SocketException { SocketErrorCode: SocketError.HostNotFound or SocketError.TryAgain or SocketError.NoData } => "its name is not found. Check the broker setting and the network.",
        SocketException { SocketErrorCode: SocketError.TimedOut or SocketError.WouldBlock or SocketError.InProgress } => "no answer. Check the network and the broker setting.",
        SocketException { SocketErrorCode: not SocketError.ConnectionReset } other => $"{other.SocketErrorCode}. Check the network.",
        Exception other => $"{other.Message.TrimEnd('.')}. Check the URL's scheme and port, and whether the broker wants a client certificate.",
    };

    private MqttConnAckPacket Exchange(BrokerSettings broker, string clientId, (string Topic, string Text)? will)
    {
        channel.Write(new MqttConnectPacket
        {
            ClientId = clientId,
            CleanSession = true,
            KeepAlivePeriod = KeepAliveSeconds,
            RequestProblemInformation = true,
            Username = broker.User,
            Password = broker.Password == null ? null : Encoding.UTF8.GetBytes(broker.Password),
            WillFlag = will != null,
            WillTopic = will?.Topic,
            WillMessage = will == null ? null : Encoding.UTF8.GetBytes(will.Value.Text),
            WillQoS = will == null ? MqttQualityOfServiceLevel.AtMostOnce : MqttQualityOfServiceLevel.AtLeastOnce,
            WillRetain = will != null,
        });

        // A WebSocket reads asynchronously, where the socket's timeout does not count.
        using Timer? guard = broker.UsesWebSocket ? new Timer(_ => transport.Abort(), null, Transport.TimeoutMs, Timeout.Infinite) : null;
        return channel.Read() as MqttConnAckPacket ?? throw new InvalidDataException("it does not speak MQTT");
    }

    private void Accept(MqttConnAckPacket answer)
    {
        if (answer.ReturnCode == MqttConnectReturnCode.ConnectionRefusedUnacceptableProtocolVersion && answer.ReasonCode is MqttConnectReasonCode.Success or MqttConnectReasonCode.UnsupportedProtocolVersion)
        {
            throw new NotSupportedException("it does not speak this version of MQTT");
        }

        if (answer.ReturnCode != MqttConnectReturnCode.ConnectionAccepted || answer.ReasonCode != MqttConnectReasonCode.Success)
        {
            throw new FailureException(answer.ReturnCode is MqttConnectReturnCode.ConnectionRefusedNotAuthorized or MqttConnectReturnCode.ConnectionRefusedBadUsernameOrPassword
                ? "not authorized. Check the user name and the password."
                : $"it refused with {(answer.ReasonCode == MqttConnectReasonCode.Success ? answer.ReturnCode.ToString() : answer.ReasonCode.ToString())}. See the broker's log.");
        }

        Window = answer.ReceiveMaximum == 0 ? DefaultWindow : Math.Min((int)answer.ReceiveMaximum, DefaultWindow);
        pingAfterMs = answer.ServerKeepAlive == 0 ? PingAfterMs : Math.Min(PingAfterMs, answer.ServerKeepAlive * 500L);
        maxPacketBytes = answer.MaximumPacketSize;
        retainAvailable = answer.RetainAvailable;
        lastSentMs = HostClock.SteadyMs;
        transport.EndHandshake();
    }
}
