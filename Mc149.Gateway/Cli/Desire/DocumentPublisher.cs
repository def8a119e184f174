using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Broker.Zones;
using Mc149.Gateway.Dashboard;
using Mc149.Gateway.Service;
using MQTTnet.Packets;

namespace Mc149.Gateway.Cli.Desire;

/// <summary>Carries a plan out on the broker, and follows the gateways as they take it.</summary>
/// <param name="broker">Where to connect.</param>
/// <param name="choice">Whose documents.</param>
/// <param name="plan">Their changes.</param>
/// <param name="timeout">How long the gateways may take.</param>
internal sealed class DocumentPublisher(BrokerSettings broker, DocumentChoice choice, ChangePlan plan, TimeSpan timeout)
{
    private const int LongestShown = 1000;

    private static readonly TimeSpan LeastBrokerTimeout = TimeSpan.FromSeconds(10);

    private readonly Dictionary<string, DocumentChange> byTopic = plan.Changes.ToDictionary(one => one.Topics.Desired);
    private readonly List<DocumentChange> made = [];
    private readonly HashSet<DocumentChange> mayLeaveSets = [];
    private readonly Dictionary<DocumentChange, UndoRecord> kept = [];

    /// <summary>The ids of the documents that have changed, if the broker has all that is needed to go back.</summary>
    public string[]? UndoableIds =>
        made.Count > 0 && made.All(kept.ContainsKey) ? [.. made.Select(one => one.Id)] : null;

    private TimeSpan BrokerTimeout => timeout > LeastBrokerTimeout ? timeout : LeastBrokerTimeout;

    /// <summary>A gateway may ask for a set as soon as a document names it, so this goes first.</summary>
    public void PublishSet(byte[] packed) => Array.ForEach(plan.Changes, change => SetsOf(change).Publish(packed));

    /// <param name="watch">For how long to go on listening once all have answered.</param>
    /// <param name="stop">Ends it after the document in hand, or ends the watch.</param>
    /// <exception cref="FailureException">It says which documents have changed, if any have.</exception>
    public Rollout Publish(TimeSpan watch, CancellationToken stop)
    {
        // First, so that a link that is cut midway still leaves the way back.
        WriteUndoRecords();
        using var oneShot = new OneShotSession(broker, BrokerTimeout);
        var listener = new FleetListener(choice.Root);
        oneShot.Heard += listener.Take;
        Dictionary<string, byte[]> retained = oneShot.ReadRetained(choice.Filters);
        foreach ((string topic, DocumentChange change) in byTopic)
        {
            if (DesiredDocument.Read(retained.GetValueOrDefault(topic)).ToString() != change.Old.ToString())
            {
                throw new FailureException($"someone else has just changed {topic}. Nothing was changed: try again.");
            }
        }

        var rollout = new Rollout(plan, listener.Fleet);
        oneShot.Heard += RefuseOtherChange;
        WriteDocuments(oneShot, stop);
        try
        {
            Follow(oneShot, rollout, watch, stop);
        }
        catch (SessionEndedException ended)
        {
            throw new FailureException("the change is made, but the broker was lost while it was watched: "
                + $"{ended.Message.TrimEnd('.')}. See mc149 list.");
        }

        return rollout;
    }

    /// <summary>Clears unused sets of zones. The previous document's set stays, for an undo.</summary>
    public void ClearOldSets()
    {
        foreach (DocumentChange change in made.Where(one => one.ChangesZones || one.Old.IsEmpty).Union(mayLeaveSets))
        {
            try
            {
                SetsOf(change).ClearUnnamed(kept: kept.GetValueOrDefault(change)?.Document.ZoneSet);
            }
            catch (FailureException failure)
            {
                if (change.ChangesZones)
                {
                    Log.Default.Say($"earlier sets of zones may be left on the broker: {failure.Message}");
                }

                return;
            }
        }
    }

    private SetPublisher SetsOf(DocumentChange change) => new(broker, change.Topics, BrokerTimeout);

    private void RefuseOtherChange(MqttPublishPacket message)
    {
        if (byTopic.TryGetValue(message.Topic, out DocumentChange? change)
            && Encoding.UTF8.GetString(message.Payload) != change.New.ToString())
        {
            throw new FailureException($"someone else has changed {message.Topic} at the same time, so one of the "
                + "two changes may be lost. Both should be given again.");
        }
    }

    // One at a time, so that a failure leaves no doubt about the others.
    private void WriteDocuments(OneShotSession oneShot, CancellationToken stop)
    {
        try
        {
            foreach (DocumentChange change in plan.Changes)
            {
                if (stop.IsCancellationRequested)
                {
                    throw new FailureException("it was interrupted.");
                }

                string topic = change.Topics.Desired;
                string text = change.New.ToString();
                new RetainedWriter(oneShot, topic).Write([(topic, Encoding.UTF8.GetBytes(text))]);
                made.Add(change);
                StandardOutput.Line(Log.OneLine($"{topic} {text[..Math.Min(text.Length, LongestShown)]}"));
            }
        }
        catch (FailureException failure) when (plan.Changes.Length > 1)
        {
            string changed = made.Count == 0 ? "none" : string.Join(", ", made.Select(change => change.Id));
            string others = string.Join(", ", plan.Changes.Skip(made.Count).Select(change => change.Id));
            throw new FailureException($"{failure.Message} Changed: {changed}. Not confirmed: {others}.");
        }
    }

    // In a session of its own, since an older access list denies these, and some brokers do so by hanging up.
    private void WriteUndoRecords()
    {
        var changes = plan.Changes.Where(change => !change.ReplacesLost)
            .ToDictionary(change => UndoRecord.TopicOf(change.Topics));
        if (changes.Count == 0)
        {
            return;
        }

        try
        {
            using var oneShot = new OneShotSession(broker, BrokerTimeout);
            var earlier = oneShot.ReadRetained([.. changes.Keys])
                .ToDictionary(one => one.Key, one => UndoRecord.Read(one.Value));
            mayLeaveSets.UnionWith(
                earlier.Where(one => one.Value?.Document.ZoneSet != null).Select(one => changes[one.Key]));
            long changedUnixMs = plan.FirstTryUnixMs ?? DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
            foreach ((string topic, DocumentChange change) in changes)
            {
                var record = UndoRecord.Of(change, plan.Request, earlier.GetValueOrDefault(topic), changedUnixMs);
                new RetainedWriter(oneShot, topic).Write([(topic, record.ToPayload())]);
                kept[change] = record;
            }
        }
        catch (FailureException failure)
        {
            Log.Default.Say($"this change cannot be undone with --undo: {failure.Message}");
        }
    }

    private void Follow(OneShotSession oneShot, Rollout rollout, TimeSpan watch, CancellationToken stop)
    {
        oneShot.EndIn(timeout);
        using CancellationTokenRegistration onStop = stop.Register(() => oneShot.EndIn(TimeSpan.Zero));
        while (!rollout.IsSettled)
        {
            if (oneShot.Next() == null)
            {
                return;
            }
        }

        oneShot.EndIn(rollout.IsAnyToBeWatched() && !stop.IsCancellationRequested ? watch : TimeSpan.Zero);
        while (oneShot.Next() != null)
        {
            // The fleet hears each message.
        }
    }
}
