using Mc149.Gateway.Broker.Mqtt;
using MQTTnet.Packets;

namespace Mc149.Gateway.Broker.Zones;

/// <summary>
/// Puts sets of zones on the broker, and clears them. Each message counts only once it is heard back, since not every
/// broker says when it denies one. Each job has a session of its own, since some deny by hanging up.
/// </summary>
/// <param name="broker">Where to connect.</param>
/// <param name="topics">Those of the document that names the sets.</param>
/// <param name="patience">How long the broker may take for each step.</param>
internal sealed class SetPublisher(BrokerSettings broker, Topics topics, TimeSpan patience)
{
    private const int MostInFlight = 8;

    private readonly string folder = ZoneSetName.FolderUnder(topics.Root);

    /// <exception cref="FailureException">The broker may lack some parts.</exception>
    public void Publish(byte[] packed)
    {
        var name = ZoneSetName.Of(packed);
        Job(oneShot =>
        {
            if (!oneShot.Session.Limits.Retains)
            {
                throw new FailureException("the broker retains nothing, so it cannot keep a set of zones.");
            }

            Dictionary<string, byte[]> retained = oneShot.ReadRetained([$"{folder}/{name}/+"]);
            IEnumerable<(string Topic, byte[] Payload)> parts = packed.Chunk(ZoneSetName.PartBytes)
                .Select((part, number) => (name.TopicOf(topics.Root, number), part));
            Send(oneShot, parts.Where(part => !IsSame(retained.GetValueOrDefault(part.Topic), part.Payload)));
        });
    }

    /// <summary>Clears each set that the document does not name as it stands now.</summary>
    /// <exception cref="FailureException">Some may be left.</exception>
    public void ClearUnnamed() => Job(oneShot =>
    {
        // A set is found by its first part, which is published first and cleared last.
        Dictionary<string, byte[]> retained = oneShot.ReadRetained([topics.Desired, $"{folder}/+/0"]);
        if (!retained.Remove(topics.Desired, out byte[]? document))
        {
            return;
        }

        string text = Encoding.UTF8.GetString(document);
        IEnumerable<ZoneSetName> unnamed = retained.Keys
            .Select(topic => ZoneSetName.Parse(topic.Split('/')[^2]))
            .OfType<ZoneSetName>()
            .Where(name => !text.Contains(name.Setting, StringComparison.Ordinal));
        foreach (ZoneSetName name in unnamed)
        {
            string[] parts = [.. Enumerable.Range(0, name.Parts).Select(number => name.TopicOf(topics.Root, number))];
            Array.ForEach(parts[1..], topic => oneShot.Session.Publish(topic, [], packetId: 0, retain: true));
            Send(oneShot, [(parts[0], [])]);
        }
    });

    private static bool IsSame(byte[]? one, byte[] other) => one != null && one.AsSpan().SequenceEqual(other);

    private void Job(Action<OneShotSession> work)
    {
        using var oneShot = new OneShotSession(broker, patience);
        try
        {
            work(oneShot);
        }
        catch (SessionEndedException ended)
        {
            throw Refusal($"the broker hung up: {ended.Message.TrimEnd('.')}");
        }
    }

    private void Send(OneShotSession oneShot, IEnumerable<(string Topic, byte[] Payload)> messages)
    {
        int stated = oneShot.Session.Limits.ReceiveMaximum;
        int inFlight = stated == 0 ? MostInFlight : Math.Min(stated, MostInFlight);
        foreach ((string Topic, byte[] Payload)[] some in messages.Chunk(inFlight))
        {
            oneShot.Extend();
            Array.ForEach(some, message => oneShot.Retain(message.Topic, message.Payload));
            AwaitEchoes(oneShot, [.. some.Select(message => message.Topic)]);
        }
    }

    private void AwaitEchoes(OneShotSession oneShot, HashSet<string> unheard)
    {
        int unanswered = oneShot.Session.AnswersCommands ? unheard.Count : 0;
        while (unheard.Count + unanswered > 0)
        {
            MqttPacket packet = oneShot.Next() ?? throw Refusal("the broker does not pass a part on");
            if (packet is MqttPublishPacket message)
            {
                oneShot.Extend();
                unheard.Remove(message.Topic);
            }
            else if (packet is MqttPubAckPacket answer)
            {
                unanswered--;
                if (ReasonCodes.Of(answer) is [_, ..] reason)
                {
                    throw Refusal($"the broker refused a part: {reason}");
                }
            }
        }
    }

    private FailureException Refusal(string cause) =>
        new($"{cause}. Check that its access list lets you read and write {folder}/#.");
}
