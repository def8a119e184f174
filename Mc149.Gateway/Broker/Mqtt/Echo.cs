using MQTTnet.Packets;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>What becomes of a message that an operator sends to itself.</summary>
internal enum EchoOutcome
{
    Heard,

    /// <summary>The broker has accepted it, and does not pass it on: this user may write there, but not read.</summary>
    Hidden,

    /// <summary>It was refused, or the broker does not say whether it was.</summary>
    Unheard,
}

/// <summary>mosquitto's access list hides a topic without saying so. This tells that from an empty topic.</summary>
internal static class Echo
{
    private static readonly TimeSpan Within = TimeSpan.FromSeconds(5);

    /// <param name="broker">Where to connect.</param>
    /// <param name="desiredTopic">The message goes to a topic under this one, which no gateway reads.</param>
    /// <exception cref="FailureException">The broker cannot be had, or refuses the subscription.</exception>
    public static EchoOutcome Try(BrokerSettings broker, string desiredTopic)
    {
        string topic = desiredTopic + "/echo";
        using var oneShot = new OneShotSession(broker, Within);
        oneShot.ReadRetained([topic]);
        oneShot.Session.Publish(topic, "{}");
        bool isAccepted = false;
        while (oneShot.Next() is { } packet)
        {
            switch (packet)
            {
                case MqttPublishPacket:
                    return EchoOutcome.Heard;
                case MqttPubAckPacket answer when ReasonCodes.Of(answer) is [_, ..]:
                    return EchoOutcome.Unheard;
                case MqttPubAckPacket:
                    isAccepted = true;
                    break;
            }
        }

        return isAccepted ? EchoOutcome.Hidden : EchoOutcome.Unheard;
    }

    public static bool IsHidden(BrokerSettings broker, string desiredTopic)
    {
        try
        {
            return Try(broker, desiredTopic) == EchoOutcome.Hidden;
        }
        catch (FailureException)
        {
            // The access list of an earlier release denies the echo's topic, and some brokers do so by hanging up.
            return false;
        }
    }
}
