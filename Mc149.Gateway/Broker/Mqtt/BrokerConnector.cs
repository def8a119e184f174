using System.Net.Sockets;
using System.Net.WebSockets;
using Mc149.Gateway.Broker.Delivery;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>Opens sessions, with the best form of CONNECT that the broker accepts.</summary>
/// <param name="broker">Where to connect.</param>
/// <param name="willTopic">Where the broker is to say "offline" for us if the connection is lost.</param>
internal sealed class BrokerConnector(BrokerSettings broker, string? willTopic = null)
{
    private const int UsualKeepAliveSeconds = 20;

    // A ping after 288 idle seconds, just before a carrier's address translation may forget the connection.
    private const int MeteredKeepAliveSeconds = 480;
    private const uint KeptSessionSeconds = 7 * 86_400;

    // mosquitto would else wait after 20 messages, and acknowledgements come only with each commit.
    private const ushort KeptSessionWindow = 4096;
    private const int UsualTimeoutMs = 15_000;

    private readonly string clientId = broker.ClientId ?? NewClientId();
    private readonly ConnectNegotiation negotiation = new(broker.SpeaksMqtt5, hasWill: willTopic != null);
    private string? lastCause;
    private int failures;

    public TrafficMeter Meter { get; } = new();

    /// <summary>For the next connection.</summary>
    public bool IsMetered { get; set; }

    /// <summary>For the next connection: it asks for the long keep-alive, but pings at the usual pace.</summary>
    public bool AsksForLongKeepAlive { get; set; }

    private string ClosingRemedy => broker.ClientChain == null
        ? "Check the URL's scheme and port, and whether the broker wants a client certificate."
        : "Check that the client certificate has not expired or been revoked, and that the broker knows its authority.";

    private int KeepAliveSeconds => IsMetered ? MeteredKeepAliveSeconds : UsualKeepAliveSeconds;

    /// <summary>
    /// Random, so that no two clients take over each other's connection;
    /// within the 23 characters that every broker accepts.
    /// </summary>
    public static string NewClientId() => $"mc149{Random.Shared.NextInt64():x16}";

    /// <exception cref="FailureException">With the cause and the remedy.</exception>
    public MqttSession Open(int timeoutMs = UsualTimeoutMs)
    {
        string unread = RenewCredentials();
        try
        {
            MqttSession? session;
            while ((session = Try(timeoutMs)) == null)
            {
            }

            lastCause = null;
            return session;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            failures++;
            throw new FailureException($"cannot connect to {broker}: {Explain(failure)}{unread}");
        }
    }

    private static string? Explain(SocketError error) => error switch
    {
        SocketError.ConnectionRefused => "connection refused. Check that the broker runs, and the broker setting.",
        SocketError.HostNotFound or SocketError.TryAgain or SocketError.NoData =>
            "its name is not found. Check the broker setting and the network.",
        SocketError.TimedOut or SocketError.WouldBlock or SocketError.InProgress =>
            "no answer. Check the network and the broker setting.",
        SocketError.ConnectionReset or SocketError.Shutdown => null,
        _ => $"{error}. Check the network.",
    };

    // Under TLS 1.3, a refusal of our certificate is read either as an alert or as a reset, whichever comes first.
    private static bool IsClosing(Exception failure) =>
        failure is WebSocketException
        || failure.GetBaseException().Message.Contains(" alert ", StringComparison.Ordinal)
        || failure.GetBaseException() is EndOfStreamException
            or WebSocketException
            or SocketException { SocketErrorCode: SocketError.ConnectionReset or SocketError.Shutdown };

    private string Explain(Exception failure) => failure.GetBaseException() switch
    {
        FailureException known => known.Message,
        SocketException socket when Explain(socket.SocketErrorCode) is { } known => known,
        Exception other => $"{other.Message.TrimEnd('.')}. {ClosingRemedy}",
    };

    // Files that are half replaced leave the earlier credentials in use. Gives a sentence about that, if so.
    private string RenewCredentials()
    {
        try
        {
            if (broker.Reread?.Invoke() is { } fresh)
            {
                broker = broker with
                {
                    Password = fresh.Password,
                    Authorities = fresh.Authorities,
                    ClientChain = fresh.ClientChain,
                };
            }

            return "";
        }
        catch (FailureException failure)
        {
            return " The earlier credentials were tried, since " + failure.Message;
        }
    }

    private int AgreedKeepAliveSeconds(int brokerSeconds) =>
        brokerSeconds == 0 ? KeepAliveSeconds : Math.Min(brokerSeconds, KeepAliveSeconds);

    private BrokerLimits LimitsOf(MqttConnAckPacket answer, ConnectOptions options) => new()
    {
        IsMqtt5 = options.IsMqtt5,
        Acknowledges = options.Acknowledges && answer.MaximumQoS != MqttQualityOfServiceLevel.AtMostOnce,
        Retains = options.Retains && answer.RetainAvailable,
        HasWill = options.HasWill,
        IsMetered = IsMetered,
        ReceiveMaximum = answer.ReceiveMaximum,
        MaxPacketBytes = answer.MaximumPacketSize == 0 ? long.MaxValue : answer.MaximumPacketSize,
        KeepAliveMs = 1000 * AgreedKeepAliveSeconds(answer.ServerKeepAlive),
    };

    // Null if the next form of CONNECT should be tried at once.
    private MqttSession? Try(int timeoutMs)
    {
        ConnectOptions options = negotiation.Current;
        var transport = Transport.Open(broker, timeoutMs, firstAddress: failures, Meter);
        MqttProtocolVersion version = options.IsMqtt5 ? MqttProtocolVersion.V500 : MqttProtocolVersion.V311;
        var channel = new PacketChannel(transport.Stream, version);
        MqttSession? session = null;
        try
        {
            long startMs = HostClock.SteadyMs;
            if (SendConnect(transport, channel, options, timeoutMs) is not { } answer)
            {
                return null;
            }

            BrokerLimits limits = LimitsOf(answer, options) with { ConnectMs = HostClock.SteadyMs - startMs };
            var opened = new MqttSession(transport, channel, limits)
            {
                IsKept = broker.KeepsSession,
                IsResumed = answer.IsSessionPresent,
                ShortenedToSeconds = answer.SessionExpiryInterval is > 0 and < KeptSessionSeconds and uint granted
                    ? granted
                    : null,
            };
            if (!negotiation.Accepted())
            {
                opened.End(sendDisconnect: true);
                return null;
            }

            transport.EndHandshake();
            return session = opened;
        }
        finally
        {
            if (session == null)
            {
                transport.Dispose();
            }
        }
    }

    // Null after a refusal that leaves another form to try.
    private MqttConnAckPacket? SendConnect(
        Transport transport, PacketChannel channel, ConnectOptions options, int timeoutMs)
    {
        long startMs = HostClock.SteadyMs;
        (ConnectRefusal Kind, string Cause) refusal;
        try
        {
            // A WebSocket reads asynchronously, where the socket's timeout does not count.
            using Timer? guard = broker.UsesWebSocket
                ? new Timer(_ => transport.Abort(), null, timeoutMs, Timeout.Infinite)
                : null;
            channel.Write(PacketFor(options));
            switch (channel.Read())
            {
                case MqttConnAckPacket { ReasonCode: MqttConnectReasonCode.Success } welcome:
                    return welcome;
                case MqttConnAckPacket answer:
                    refusal = ReasonCodes.Of(answer, hasUser: broker.User != null);
                    break;
                case MqttDisconnectPacket disconnect:
                    throw new FailureException($"{ReasonCodes.Of(disconnect)}. See the broker's log.");
                default:
                    throw PacketChannel.NotMqtt();
            }
        }
        catch (Exception failure) when (IsClosing(failure))
        {
            bool wasSilent = HostClock.SteadyMs - startMs >= timeoutMs * 0.9;
            if (wasSilent)
            {
                throw new SocketException((int)SocketError.TimedOut);
            }

            refusal = (ConnectRefusal.Closed, "it closed the connection. " + ClosingRemedy);
        }

        // The cause is reported only when all forms have failed, so that the log does not list each.
        lastCause = negotiation.Refused(refusal.Kind) ? lastCause ?? refusal.Cause : refusal.Cause;
        return negotiation.IsExhausted ? throw new FailureException(lastCause) : null;
    }

    private MqttConnectPacket PacketFor(ConnectOptions options) => new()
    {
        ClientId = clientId,
        CleanSession = !broker.KeepsSession,
        SessionExpiryInterval = broker.KeepsSession ? KeptSessionSeconds : 0,
        ReceiveMaximum = broker.KeepsSession ? KeptSessionWindow : (ushort)0,
        MaximumPacketSize = willTopic == null ? 0u : PacketChannel.MaxPacketBytes,
        KeepAlivePeriod = (ushort)(AsksForLongKeepAlive ? MeteredKeepAliveSeconds : KeepAliveSeconds),
        RequestProblemInformation = true,
        Username = broker.User,
        Password = broker.Password == null ? null : Encoding.UTF8.GetBytes(broker.Password),
        WillFlag = options.HasWill,
        WillTopic = willTopic,
        WillMessage = Encoding.UTF8.GetBytes(Topics.Offline),
        WillQoS = options is { HasWill: true, Acknowledges: true } ? MqttQualityOfServiceLevel.AtLeastOnce : 0,
        WillRetain = options is { HasWill: true, Retains: true },
    };
}
