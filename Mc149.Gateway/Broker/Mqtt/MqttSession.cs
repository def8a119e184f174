using Mc149.Gateway.Broker.Delivery;
using MQTTnet.Packets;
using Qos = MQTTnet.Protocol.MqttQualityOfServiceLevel;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>The session has ended, with the reason from the broker's DISCONNECT if there was one.</summary>
internal sealed class SessionEndedException(string cause, SendOutcome outcome) : FailureException(cause)
{
    public SendOutcome Outcome => outcome;

    /// <summary>For an end that a subscription may have caused.</summary>
    public SessionEndedException BlamingNoMessage() => new(Message, SendOutcome.BrokerLeft);
}

/// <summary>One connection to the broker, after CONNACK. One thread receives; any may send.</summary>
internal sealed class MqttSession(Transport transport, PacketChannel channel, BrokerLimits limits) : IDisposable
{
    // The session's own packet ids lie above the dispatcher's.
    private const int OwnPacketIds = ushort.MaxValue - SendAttempt.PacketIds;

    // Longer than it takes to notice a segment.
    private const long UnreadMs = 2000;

    private readonly Lock sendGate = new();
    private readonly Heartbeat heartbeat = new(limits.KeepAliveMs, HostClock.SteadyMs);
    private volatile string? ownCause;
    private volatile bool hasUnflushed;
    private bool hasSentDisconnect;
    private int lastPacketId;

    public BrokerLimits Limits => limits;

    /// <summary>
    /// Whether the broker keeps it between connections. Messages must then be given to <see cref="Acknowledge"/>.
    /// </summary>
    public bool IsKept { get; init; }

    /// <summary>Whether the broker had kept it, and so may have old messages for it.</summary>
    public bool IsResumed { get; init; }

    /// <summary>For how long the broker will keep it, if that is less than was asked.</summary>
    public long? ShortenedToSeconds { get; init; }

    /// <summary>Under 3.1.1 an acknowledgement tells nothing, and a broker may hang up on QoS 1.</summary>
    public bool AnswersCommands => limits is { Acknowledges: true, IsMqtt5: true };

    /// <summary>Whether <see cref="Send"/> would return without waiting.</summary>
    public bool HasRoom => transport.HasRoom;

    /// <summary>Whether a packet is under way. TLS hides a packet's start until its record is whole.</summary>
    public bool IsAmidPacket => channel.IsAmidPacket || transport.LastSegmentMs - channel.LastReadMs > UnreadMs;

    /// <summary>When bytes last came, though perhaps not a whole packet. Ask every second, from one thread.</summary>
    public long FindLastHeardMs() => Math.Max(channel.LastReadMs, transport.FindLastSegmentMs());

    public static MqttTopicFilter Filter(string topic, Qos level) =>
        new() { Topic = topic, QualityOfServiceLevel = level };

    /// <summary>In one packet, in which the strictest hosted brokers allow eight. Gives that packet's id.</summary>
    public ushort Subscribe(IEnumerable<MqttTopicFilter> filters)
    {
        ushort packetId = NextPacketId();
        Send(new MqttSubscribePacket { PacketIdentifier = packetId, TopicFilters = [.. filters] });
        return packetId;
    }

    public void Subscribe(IEnumerable<string> filters, Qos level = Qos.AtLeastOnce) =>
        Subscribe(filters.Select(topic => Filter(topic, level)));

    /// <summary>It may wait for <see cref="Flush"/> or the next send.</summary>
    public void Unsubscribe(string[] filters) =>
        Add(new MqttUnsubscribePacket { PacketIdentifier = NextPacketId(), TopicFilters = [.. filters] });

    /// <summary>Sends a command, at QoS 1 if the broker <see cref="AnswersCommands"/>.</summary>
    public void Publish(string topic, string text, bool retain = false) =>
        Publish(topic, Encoding.UTF8.GetBytes(text), retain);

    public void Publish(string topic, byte[] payload, bool retain) =>
        Publish(topic, payload, AnswersCommands ? NextPacketId() : (ushort)0, retain);

    /// <summary>A packet id of 0 means QoS 0.</summary>
    public void Publish(string topic, byte[] payload, ushort packetId, bool retain = false) =>
        Send(PacketOf(topic, payload, packetId, retain, correlationData: null));

    public void Acknowledge(ushort packetId) => Send(new MqttPubAckPacket { PacketIdentifier = packetId });

    /// <summary>Never throws: a failure ends the session, and the receiving thread reports it.</summary>
    public void Send(MqttPacket packet) => Write(packet, flushes: true);

    /// <summary>The same, but it may wait for <see cref="Flush"/> or the next send.</summary>
    public void Add(MqttPacket packet) => Write(packet, flushes: false);

    public void Add(Message message, ushort packetId, bool retain) =>
        Add(PacketOf(message.Topic, message.Payload, packetId, retain, message.CorrelationData));

    public void Flush()
    {
        // Without this test, each idle turn would wait for a thread that is stuck in a write.
        if (hasUnflushed)
        {
            Write(null, flushes: true);
        }
    }

    /// <summary>
    /// Waits for the next packet. Unless the session is kept, a message is acknowledged as it is handed over.
    /// </summary>
    /// <exception cref="SessionEndedException">There will be no more.</exception>
    public MqttPacket Receive()
    {
        MqttPacket packet;
        try
        {
            packet = channel.Read();
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            throw new SessionEndedException(ownCause ?? failure.GetBaseException().Message, SendOutcome.Cut);
        }

        switch (packet)
        {
            case MqttPublishPacket { QualityOfServiceLevel: Qos.AtLeastOnce } message when !IsKept:
                Acknowledge(message.PacketIdentifier);
                break;
            case MqttPingRespPacket:
                lock (heartbeat)
                {
                    heartbeat.NotePong();
                }

                break;
            case MqttDisconnectPacket disconnect:
                throw new SessionEndedException(
                    ReasonCodes.Of(disconnect), ReasonCodes.OutcomeOf(disconnect));
        }

        return packet;
    }

    /// <summary>
    /// For a client with no dispatcher. Call it every second: it pings, and finds a link that is dead.
    /// </summary>
    public void KeepAlive(long nowMs)
    {
        lock (heartbeat)
        {
            heartbeat.NoteRead(FindLastHeardMs());
            if (heartbeat.IsIdle(nowMs))
            {
                heartbeat.Ask(nowMs);
            }

            if (heartbeat.WhyDead(2 * limits.ConnectMs, nowMs) is { } cause)
            {
                HangUp(cause);
            }
            else if (heartbeat.OwesPing(nowMs) && HasRoom)
            {
                heartbeat.NotePing(nowMs);
                Send(MqttPingReqPacket.Instance);
            }
        }
    }

    /// <summary>Ends the session, which the receiving thread reports with this cause.</summary>
    public void HangUp(string cause)
    {
        ownCause = cause;
        transport.Abort();
    }

    /// <summary>Has the broker forget the will, and close the connection. Nothing more is sent.</summary>
    public void SendDisconnect()
    {
        lock (sendGate)
        {
            Send(new MqttDisconnectPacket());
            hasSentDisconnect = true;
        }
    }

    /// <summary>Ends the session at once, so the broker may not get to read a DISCONNECT.</summary>
    public void End(bool sendDisconnect)
    {
        if (sendDisconnect)
        {
            SendDisconnect();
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

    private static MqttPublishPacket PacketOf(
        string topic, byte[] payload, ushort packetId, bool retain, byte[]? correlationData) => new()
        {
            Topic = topic,
            PayloadSegment = payload,
            QualityOfServiceLevel = packetId == 0 ? Qos.AtMostOnce : Qos.AtLeastOnce,
            PacketIdentifier = packetId,
            Retain = retain,
            CorrelationData = correlationData,
        };

    private void Write(MqttPacket? packet, bool flushes)
    {
        lock (sendGate)
        {
            if (hasSentDisconnect)
            {
                return;
            }

            try
            {
                hasUnflushed = !flushes;
                if (packet != null)
                {
                    channel.Add(packet);
                }

                if (flushes)
                {
                    channel.Flush();
                }
            }
            catch (Exception failure) when (failure is not OutOfMemoryException)
            {
                transport.Abort();
            }
        }
    }

    private ushort NextPacketId()
    {
        uint number = (uint)Interlocked.Increment(ref lastPacketId);
        return (ushort)(ushort.MaxValue - (number % OwnPacketIds));
    }
}
