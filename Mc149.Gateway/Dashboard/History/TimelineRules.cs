using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>
/// Turns what one gateway sends into the rises and falls that its timeline is made of. It adds those that the gateway
/// cannot tell, or that were lost on the way, with an estimated time.
/// </summary>
internal sealed class TimelineRules(GatewayRow member, IEnumerable<EventReport> latestEvents)
{
    // A gateway that is there answers the will of an earlier connection within this time.
    private const long WillAnsweredMs = 10_000;

    // The first health of a run lists alarms that never get an event.
    private const long StartingSeconds = 10;

    private readonly Dictionary<string, EventReport> latest = latestEvents.ToDictionary(report => report.Alarm);
    private readonly List<EventReport> found = [];
    private bool isReturning;
    private bool expectsWill;
    private long willUnixMs;

    /// <summary>The list is reused.</summary>
    public List<EventReport> Take(HistoryEntry entry, long nowUnixMs)
    {
        found.Clear();
        switch (entry)
        {
            case EventEntry { Event: var report }:
                TakeEvent(report, nowUnixMs);
                break;
            case HealthEntry health:
                TakeHealth(health.Health, health.Freshness, nowUnixMs);
                break;
            case StatusEntry status:
                TakeStatus(status, nowUnixMs);
                break;
            case PositionEntry position:
                TakePosition(position);
                break;
        }

        return found;
    }

    private void TakeEvent(EventReport report, long nowUnixMs)
    {
        bool isDoubted = EventReport.DoubtsTime(report.Alarm)
            || latest.Values.Any(one => one.IsRaised && EventReport.DoubtsTime(one.Alarm));
        if (!report.IsEstimated && member.Believes(report.UnixMs, isDoubted, nowUnixMs))
        {
            member.NoteTime(report.UnixMs, nowUnixMs);
            Add(report);
        }
        else
        {
            Estimate(report.Alarm, report.IsRaised, member.Estimate(nowUnixMs), report.Evidence);
        }
    }

    private void TakeHealth(HealthReport health, Freshness freshness, long nowUnixMs)
    {
        bool isDoubted = health.Alarms.Any(EventReport.DoubtsTime);
        long? believedUnixMs = health.UnixMs is { } said && member.Believes(said, isDoubted, nowUnixMs) ? said : null;
        if ((believedUnixMs ?? (freshness == Freshness.Live ? member.Estimate(nowUnixMs) : null)) is not { } atUnixMs)
        {
            return;
        }

        if (believedUnixMs != null)
        {
            member.NoteTime(atUnixMs, nowUnixMs);
        }

        Return(atUnixMs);

        long startUnixMs = atUnixMs - (1000 * health.UptimeSeconds) ?? long.MinValue;
        foreach (EventReport open in latest.Values.Where(
            one => one.IsRaised && one.Alarm != EventReport.Offline).ToArray())
        {
            bool isLater = freshness == Freshness.Live || atUnixMs > open.UnixMs;
            if (isLater && !health.Alarms.Contains(open.Alarm))
            {
                Estimate(open.Alarm, false, open.UnixMs < startUnixMs + 1000 ? startUnixMs : atUnixMs);
            }
        }

        // On a metered link, health goes on listing an alarm that is over.
        foreach (string alarm in health.UptimeSeconds < StartingSeconds ? [] : health.Alarms)
        {
            if (!latest.TryGetValue(alarm, out EventReport last)
                || (!health.IsMetered && last.UnixMs < atUnixMs - WillAnsweredMs))
            {
                Estimate(alarm, true, atUnixMs, EventReport.DoubtsTime(alarm) ? health.Evidence : []);
            }
        }
    }

    // A status that is not live has no time, so the messages around it must give one.
    private void TakeStatus(StatusEntry status, long nowUnixMs)
    {
        isReturning = status.IsOnline && member.IsOffline;
        if (!status.IsOnline && !member.IsOffline)
        {
            member.IsOffline = true;
            willUnixMs = expectsWill && status.IsLive ? nowUnixMs : 0;
            Estimate(
                EventReport.Offline,
                true,
                status.IsLive ? member.Estimate(nowUnixMs) : member.NewestUnixMs ?? nowUnixMs);
        }
        else if (isReturning && nowUnixMs - willUnixMs <= WillAnsweredMs)
        {
            Add(latest[EventReport.Offline] with { IsRaised = false });
            member.IsOffline = false;
            isReturning = false;
            expectsWill = false;
        }
        else if (status.IsLive && status.IsOnline)
        {
            expectsWill = !isReturning;
            Return(member.Estimate(nowUnixMs));
        }
    }

    private void TakePosition(PositionEntry entry)
    {
        if (entry.IsInTurn && member.NewestUnixMs is { } filedUnixMs)
        {
            Return(filedUnixMs);
        }

        if (entry.Hole is { } hole)
        {
            var begins = new EventReport(hole.FromUnixMs + 1, EventReport.Hole, IsRaised: true, IsEstimated: false);
            Add(begins);
            Add(begins with { IsRaised = false, UnixMs = entry.IsInTurn ? hole.ToUnixMs : begins.UnixMs });
        }
    }

    private void Return(long unixMs)
    {
        if (isReturning)
        {
            member.IsOffline = false;
            isReturning = false;
            Estimate(EventReport.Offline, false, unixMs);
        }
    }

    // One that only repeats its alarm's last is left out, and the others keep the order in which they came.
    private void Estimate(string alarm, bool isRaised, long unixMs, string[]? evidence = null)
    {
        EventReport? last = latest.TryGetValue(alarm, out EventReport known) ? known : null;
        if (last?.IsRaised != isRaised)
        {
            unixMs = Math.Max(unixMs, (last?.UnixMs + 1) ?? unixMs);
            Add(new EventReport(unixMs, alarm, isRaised, IsEstimated: true) { Evidence = evidence ?? [] });
        }
    }

    private void Add(EventReport report)
    {
        found.Add(report);
        if (!latest.TryGetValue(report.Alarm, out EventReport last) || report.UnixMs >= last.UnixMs)
        {
            latest[report.Alarm] = report;
        }
    }
}
