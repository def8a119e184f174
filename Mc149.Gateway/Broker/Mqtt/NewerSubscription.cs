using Mc149.Gateway.Broker.Delivery;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>Keeps up the subscription to <see cref="IBrokerListener.NewerTopics"/>. Any thread may call it.</summary>
internal sealed class NewerSubscription(string[] topics, Log log)
{
    private const int FreeTries = 2;
    private const long LongestPauseMs = 3_600_000;

    private readonly Lock gate = new();
    private readonly RetryPause retry = new(FreeTries, LongestPauseMs);
    private MqttSession? askedOn;
    private ushort? unansweredId;

    public MqttTopicFilter[] Filters { get; } =
        Array.ConvertAll(topics, topic => MqttSession.Filter(topic, MqttQualityOfServiceLevel.AtLeastOnce));

    public void AskIfDue(MqttSession session, long nowMs)
    {
        lock (gate)
        {
            if (topics.Length > 0 && askedOn != session && retry.IsOver(nowMs) && session.HasRoom)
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
            retry.Reset();
            return true;
        }
    }

    /// <summary>True if the broker may have hung up on this subscription.</summary>
    public bool NoteLoss(MqttSession lost, long nowMs)
    {
        lock (gate)
        {
            if (askedOn != lost || unansweredId == null)
            {
                return false;
            }

            unansweredId = null;
            retry.Failed(nowMs);
            if (retry.Failures == FreeTries + 1)
            {
                log.Say("connections keep ending before the broker answers a subscription to "
                    + $"{string.Join(", ", topics)}. It is tried again later. "
                    + "If the link is sound, check the broker's access list.");
            }

            return true;
        }
    }
}
