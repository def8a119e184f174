using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.Forwarding;

/// <summary>Queues the webhook's notices, and keeps what it was last told of each alarm and silence.</summary>
internal sealed class NoticeSource(SqliteConnection database, ForwardQueue queue) : IForwardSource
{
    private const string Lane = "";
    private const string Silence = "silence";
    private const string Broker = "broker";
    private const string Columns = "raised, posts, changed, pending, due";

    // Health may tell of a change a moment before the event does, which has the true time.
    private const long EventWithinMs = 5000;

    // After an outage of the broker, every gateway tells that its positions stalled, and then that they flow again.
    private const long StallLastsMs = 15_000;

    public ForwardQueue Queue => queue;

    /// <param name="entry">What has come.</param>
    /// <param name="changes">The rises and falls in it that are new to the history.</param>
    /// <param name="nowUnixMs">The host's clock.</param>
    public void Take(HistoryEntry entry, List<EventReport> changes, long nowUnixMs)
    {
        string gateway = entry.Gateway;
        switch (entry)
        {
            case EventEntry { Event: var report, Payload: var payload }
                when changes.Count > 0 || Find(gateway, SubjectOf(report))?.Pending != null:
                TakeAlarm(gateway, report, payload, nowUnixMs);
                break;
            case HealthEntry { Freshness: not Freshness.Retained }:
                changes.FindAll(report => report.Alarm is not (EventReport.Offline or EventReport.Hole))
                    .ForEach(report => TakeAlarm(gateway, report, payload: null, nowUnixMs));
                break;
            case RetirementEntry:
                database.Run("DELETE FROM notices WHERE gateway = $1 AND subject != $2", gateway, Broker);
                break;
        }
    }

    public void Take(TravelEntry entry, long nowUnixMs) =>
        queue.Append(Lane, Notices.OfTravel(entry.Gateway, entry.Travel, entry.Payload), nowUnixMs);

    public void Take(SilenceEntry entry, long nowUnixMs)
    {
        // One that was silent before the webhook was set is no news, and neither is its return.
        NoticeState? known = Find(entry.Gateway, Silence);
        if (known != null || entry.WasHeard)
        {
            NoticeState state = known ?? Quiet(nowUnixMs);
            string notice = Notices.OfSilence(entry.Gateway, entry.IsSilent, state.IsFlapping(nowUnixMs), nowUnixMs);
            Save(entry.Gateway, Silence, state.Take(entry.IsSilent, notice, leastWaitMs: 0, nowUnixMs), nowUnixMs);
        }
    }

    public void Take(BrokerEntry entry, long nowUnixMs)
    {
        NoticeState state = Find("", Broker) ?? Quiet(nowUnixMs);
        string notice = Notices.OfBroker(entry.IsLost, nowUnixMs);
        Save("", Broker, state.Take(entry.IsLost, notice, leastWaitMs: 0, nowUnixMs), nowUnixMs);
    }

    public long ReadyThrough(string lane) => long.MaxValue;

    public bool IsRetired(string lane) => false;

    public void Tick(long nowUnixMs)
    {
        // A time further off than any wait was set before the host's clock stepped back.
        var due = database.Rows(
            row => (Gateway: row.GetString(5), Subject: row.GetString(6), State: StateIn(row)),
            $"SELECT {Columns}, gateway, subject FROM notices WHERE pending NOT NULL AND (due <= $1 OR due > $2)",
            nowUnixMs,
            nowUnixMs + NoticeState.LongestWaitMs);
        foreach ((string gateway, string subject, NoticeState state) in due)
        {
            Save(gateway, subject, state with { DueUnixMs = nowUnixMs }, nowUnixMs);
        }
    }

    private static NoticeState Quiet(long nowUnixMs) => new(IsRaised: false, Posts: 0, nowUnixMs);

    private static string SubjectOf(EventReport report) => "alarm " + report.Alarm;

    private static NoticeState StateIn(SqliteDataReader row) =>
        new(row.GetBoolean(0), row.GetInt64(1), row.GetInt64(2), row.GetValue(3) as string, row.GetInt64(4));

    private void TakeAlarm(string gateway, EventReport report, byte[]? payload, long nowUnixMs)
    {
        string subject = SubjectOf(report);
        NoticeState state = Find(gateway, subject) ?? Quiet(nowUnixMs) with { IsRaised = !report.IsRaised };
        long waitMs = payload == null ? EventWithinMs : 0;
        if (report.Alarm == Alarm.PublishStalled.Name && report.IsRaised)
        {
            waitMs = StallLastsMs;
        }

        string notice = Notices.OfAlarm(gateway, report, payload, state.IsFlapping(nowUnixMs));
        Save(gateway, subject, state.Take(report.IsRaised, notice, waitMs, nowUnixMs), nowUnixMs);
    }

    private NoticeState? Find(string gateway, string subject) => database
        .Rows(StateIn, $"SELECT {Columns} FROM notices WHERE gateway = $1 AND subject = $2", gateway, subject)
        .FirstOrDefault();

    private void Save(string gateway, string subject, NoticeState state, long nowUnixMs)
    {
        if (state.Pending != null && state.DueUnixMs <= nowUnixMs)
        {
            queue.Append(Lane, state.Pending, nowUnixMs);
            state = state.Told();
        }

        database.Run(
            "INSERT OR REPLACE INTO notices VALUES ($1, $2, $3, $4, $5, $6, $7)",
            gateway, subject, state.IsRaised, state.Posts, state.ChangedUnixMs, state.Pending, state.DueUnixMs);
    }
}
