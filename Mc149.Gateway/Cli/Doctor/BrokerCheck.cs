using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Service;
using MQTTnet.Packets;

namespace Mc149.Gateway.Cli.Doctor;

/// <summary>Tries the broker as a gateway would, and leaves nothing behind there.</summary>
internal static class BrokerCheck
{
    private const string Remedy = "Check id, and the broker's access list and limit of size.";

    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromSeconds(15);

    /// <exception cref="FailureException">A gateway could not do its job there.</exception>
    public static string Run(GatewaySettings settings)
    {
        Topics topics = settings.Topics;
        BrokerLimits limits = TryWill(settings.Broker, topics.Status);

        // With no will: a broker may answer a refusal by hanging up, and would then publish a false "offline".
        using var oneShot = new OneShotSession(settings.Broker with { SpeaksMqtt5 = limits.IsMqtt5 }, AnswerTimeout);
        TrySubscriptions(oneShot, Uplink.SubscriptionsOf(settings));
        if (limits.MaxPacketBytes < new Message(MessageKind.Kept, topics.Backlog, DoctorProbe.Payload).PacketBytes)
        {
            throw new FailureException(
                $"the broker takes packets of {limits.MaxPacketBytes} bytes, too few for health. "
                + "Raise its limit of size to 2 kB or more.");
        }

        TryPublish(oneShot, limits, topics.Name(Topic.Position));
        TryPublish(oneShot, limits, topics.Backlog);
        string[] notes = [.. limits.Shortfalls()];
        return $"{settings.Broker} takes this gateway's messages under {topics.Root}, with MQTT {limits.Version}"
            + string.Concat(notes.Select((note, i) => (i == 0 ? ". Note: " : " Also: ") + note));
    }

    private static BrokerLimits TryWill(BrokerSettings broker, string topic)
    {
        using MqttSession session = new BrokerConnector(broker, topic).Open();
        session.End(sendDisconnect: true);
        return session.Limits;
    }

    private static void TrySubscriptions(OneShotSession oneShot, MqttTopicFilter[] wanted)
    {
        oneShot.Session.Subscribe(wanted);
        string all = string.Join(", ", wanted.Select(filter => filter.Topic));
        MqttSubAckPacket answer = Await<MqttSubAckPacket>(oneShot, $"a subscription to {all}");
        if (ReasonCodes.Refused(answer, wanted) is [_, ..] refused)
        {
            throw new FailureException(
                $"the broker refuses a subscription to {string.Join(", ", refused)}. Check its access list.");
        }
    }

    private static void TryPublish(OneShotSession oneShot, BrokerLimits limits, string topic)
    {
        oneShot.Session.Publish(topic, DoctorProbe.Payload, packetId: limits.Acknowledges ? (ushort)1 : (ushort)0);
        if (!limits.Acknowledges)
        {
            oneShot.Session.Send(MqttPingReqPacket.Instance);
            Await<MqttPingRespPacket>(oneShot, $"a position on {topic}");
        }
        else if (ReasonCodes.Of(Await<MqttPubAckPacket>(oneShot, $"a position on {topic}")) is [_, ..] reason)
        {
            throw new FailureException($"the broker refuses positions on {topic}: {reason}. {Remedy}");
        }
    }

    private static T Await<T>(OneShotSession oneShot, string what)
        where T : MqttPacket
    {
        try
        {
            while (oneShot.Next() is { } packet)
            {
                if (packet is T answer)
                {
                    return answer;
                }
            }
        }
        catch (SessionEndedException ended)
        {
            throw new FailureException($"the broker hangs up on {what}: {ended.Message.TrimEnd('.')}. {Remedy}");
        }

        throw new FailureException($"the broker does not answer {what}. Check its access list and its quota.");
    }
}
