using Mc149.Gateway.Broker.Mqtt;

namespace Mc149.Gateway.Broker.Zones;

/// <summary>
/// Puts sets of zones on the broker, and clears them. Each job has a session of its own, since some brokers deny by
/// hanging up.
/// </summary>
/// <param name="broker">Where to connect.</param>
/// <param name="topics">Those of the document that names the sets.</param>
/// <param name="patience">How long the broker may take for each step.</param>
internal sealed class SetPublisher(BrokerSettings broker, Topics topics, TimeSpan patience)
{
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
    /// <param name="kept">One that stays all the same.</param>
    /// <exception cref="FailureException">Some may be left.</exception>
    public void ClearUnnamed(ZoneSetName? kept) => Job(oneShot =>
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
            .Where(name => name != kept && !text.Contains(name.Setting, StringComparison.Ordinal));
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
            throw new FailureException($"the broker hung up: {ended.Message.TrimEnd('.')}. "
                + $"Check that its access list lets you read and write {folder}/#.");
        }
    }

    private void Send(OneShotSession oneShot, IEnumerable<(string Topic, byte[] Payload)> messages) =>
        new RetainedWriter(oneShot, folder + "/#").Write(messages);
}
