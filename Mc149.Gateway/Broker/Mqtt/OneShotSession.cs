using Mc149.Gateway.Broker.Delivery;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>A short session with no will, for a command or a check, which ends by itself at a deadline.</summary>
internal sealed class OneShotSession : IDisposable
{
    // A cluster may send a retained message a moment after it has answered a ping.
    private const int RetainedWithinMs = 300;

    // The strictest hosted brokers allow no more.
    private const int FiltersInPacket = 8;

    private readonly TimeSpan timeout;
    private readonly Timer deadline;
    private readonly Timer keepAlive;
    private volatile bool isLate;

    /// <exception cref="Platform.FailureException">The broker cannot be had.</exception>
    public OneShotSession(BrokerSettings broker, TimeSpan timeout)
    {
        this.timeout = timeout;
        Session = new BrokerConnector(broker).Open();
        keepAlive = new Timer(_ => Session.KeepAlive(HostClock.SteadyMs), null, 500, 500);
        deadline = new Timer(_ => Expire(), null, timeout, Timeout.InfiniteTimeSpan);
    }

    /// <summary>Each message, whichever call has read it.</summary>
    public event Action<MqttPublishPacket>? Heard;

    public MqttSession Session { get; }

    /// <summary>The next packet, or null once the time is up.</summary>
    /// <exception cref="SessionEndedException">The broker ended the session first.</exception>
    public MqttPacket? Next()
    {
        try
        {
            MqttPacket packet = Session.Receive();
            if (packet is MqttPublishPacket message)
            {
                Heard?.Invoke(message);
            }

            return packet;
        }
        catch (SessionEndedException) when (isLate)
        {
            return null;
        }
    }

    /// <exception cref="FailureException">It is over the broker's limit of size.</exception>
    public void Retain(string topic, byte[] payload)
    {
        int bytes = new Message(MessageKind.State, topic, payload).PacketBytes;
        if (bytes > Session.Limits.MaxPacketBytes)
        {
            throw new FailureException($"{topic} needs {bytes} bytes, and the broker takes packets of "
                + $"{Session.Limits.MaxPacketBytes}. Raise its limit of size.");
        }

        Session.Publish(topic, payload, retain: true);
    }

    /// <summary>Starts the time afresh, after a step of a longer job.</summary>
    public void Extend() => EndIn(timeout);

    public void EndIn(TimeSpan time) => deadline.Change(time, Timeout.InfiniteTimeSpan);

    /// <summary>Subscribes, and gives the last message on each topic by the time that all retained have come.</summary>
    /// <exception cref="FailureException">The first filter is refused, or the broker does not answer.</exception>
    public Dictionary<string, byte[]> ReadRetained(string[] filters)
    {
        var messages = new Dictionary<string, byte[]>();
        foreach (string[] some in filters.Chunk(FiltersInPacket))
        {
            // At QoS 0 the broker holds nothing back behind the answer to a ping.
            Session.Subscribe(some, MqttQualityOfServiceLevel.AtMostOnce);
            MqttSubAckPacket answer = Await<MqttSubAckPacket>(messages);
            if (some[0] == filters[0] && answer.ReasonCodes.First() > MqttSubscribeReasonCode.GrantedQoS2)
            {
                throw new FailureException(
                    $"the broker refused {filters[0]}: it may not be read. Check its access list.");
            }
        }

        Session.Send(MqttPingReqPacket.Instance);
        Await<MqttPingRespPacket>(messages);
        Thread.Sleep(RetainedWithinMs);
        Session.Send(MqttPingReqPacket.Instance);
        Await<MqttPingRespPacket>(messages);
        return messages;
    }

    public void Dispose()
    {
        deadline.Dispose();
        keepAlive.Dispose();
        Session.End(sendDisconnect: true);
        Session.Dispose();
    }

    private T Await<T>(Dictionary<string, byte[]> messages)
        where T : MqttPacket
    {
        Extend();
        while (true)
        {
            MqttPacket packet = Next() ?? throw new FailureException("the broker does not answer.");
            if (packet is T awaited)
            {
                return awaited;
            }

            if (packet is MqttPublishPacket message)
            {
                messages[message.Topic] = message.Payload.ToArray();
                if (message.Retain)
                {
                    Extend();
                }
            }
        }
    }

    private void Expire()
    {
        // A large message may take longer than the time. If the link dies meanwhile, the keep-alive ends it.
        if (Session.IsAmidPacket)
        {
            EndIn(TimeSpan.FromSeconds(1));
            return;
        }

        isLate = true;
        Session.End(sendDisconnect: true);
    }
}
