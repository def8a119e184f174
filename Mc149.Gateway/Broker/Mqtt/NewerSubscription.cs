using Mc149.Gateway.Broker.Delivery;
using MQTTnet.Packets;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>Keeps up the subscription to <see cref="IBrokerListener.NewerTopics"/>. Any thread may call it.</summary>
internal sealed class NewerSubscription(MqttTopicFilter[] filters, Log log)
{
    private const int FreeTries = 2;
    private const long LongestPauseMs = 3_600_000;

    private readonly Lock gate = new();
    private readonly RetryPause retry = new(FreeTries, LongestPauseMs);
    private MqttSession? askedOn;
    private ushort? unansweredId;

    public MqttTopicFilter[] Filters => filters;

    public void AskIfDue(MqttSession session, long nowMs)
    {
        lock (gate)
        {
            if (filters.Length > 0 && askedOn != session && retry.IsOver(nowMs) && session.HasRoom)
            {
                askedOn = session;
                unansweredId = session.Subscribe(Filters);
            }
        }
    }

    /// <summary>False if it answers another subscription.</summary>
    public bool TakeAnswer(MqttSubAckPacket answer)
    {
        lock (gate)
        {
            if (answer.PacketIdentifier != unansweredId)
            {
                return false;
            }

            unansweredId = null;
            return true;
        }
    }

    /// <summary>
    /// True if the broker may have hung up on this subscription, or what it brought took longer than the connection.
    /// </summary>
    public bool NoteLoss(MqttSession lost, long nowMs)
    {
        lock (gate)
        {
            if (askedOn != lost)
            {
                return false;
            }

            if (unansweredId == null && !lost.IsAmidPacket)
            {
                retry.Reset();
                return false;
            }

            unansweredId = null;
            retry.Failed(nowMs);
            if (retry.Failures == FreeTries + 1)
            {
                log.Say("connections keep ending before the broker has answered a subscription to "
                    + $"{string.Join(", ", filters.Select(filter => filter.Topic))}. It is tried again later. "
                    + "If the link is sound, check the broker's access list.");
            }

            return true;
        }
    }
}
