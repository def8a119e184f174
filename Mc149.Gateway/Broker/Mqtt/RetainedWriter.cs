using MQTTnet.Packets;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>
/// Has the broker retain messages, or clear them. Each counts only once it is heard back, since not every broker says
/// when it denies one. So the session must have subscribed to their topics.
/// </summary>
/// <param name="oneShot">Its time starts afresh with each answer.</param>
/// <param name="rights">The topics that a refusal names as needed.</param>
internal sealed class RetainedWriter(OneShotSession oneShot, string rights)
{
    private const int MostInFlight = 8;

    /// <exception cref="FailureException">Some may be missing.</exception>
    public void Write(IEnumerable<(string Topic, byte[] Payload)> messages)
    {
        int stated = oneShot.Session.Limits.ReceiveMaximum;
        int inFlight = stated == 0 ? MostInFlight : Math.Min(stated, MostInFlight);
        try
        {
            foreach ((string Topic, byte[] Payload)[] some in messages.Chunk(inFlight))
            {
                oneShot.Extend();
                Array.ForEach(some, message => oneShot.Retain(message.Topic, message.Payload));
                AwaitEchoes([.. some.Select(message => message.Topic)]);
            }
        }
        catch (SessionEndedException ended)
        {
            throw Refusal($"the broker hung up: {ended.Message.TrimEnd('.')}");
        }
    }

    private void AwaitEchoes(HashSet<string> unheard)
    {
        int unanswered = oneShot.Session.AnswersCommands ? unheard.Count : 0;
        while (unheard.Count + unanswered > 0)
        {
            MqttPacket packet = oneShot.Next()
                ?? throw Refusal("the broker does not pass a message on, though it may have retained it");
            if (packet is MqttPublishPacket message && unheard.Remove(message.Topic))
            {
                oneShot.Extend();
            }
            else if (packet is MqttPubAckPacket answer)
            {
                unanswered--;
                if (ReasonCodes.Of(answer) is [_, ..] reason)
                {
                    throw Refusal($"the broker refused a message: {reason}");
                }
            }
        }
    }

    private FailureException Refusal(string cause) =>
        new($"{cause}. Check the link, and that its access list lets you read and write {rights}.");
}
