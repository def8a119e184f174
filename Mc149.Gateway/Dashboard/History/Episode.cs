using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>An alarm, an outage or a hole, from its rise to its fall. Either may be unknown, but not both.</summary>
internal sealed record Episode(string Gateway, EventReport? Rise, EventReport? Fall)
{
    public string Alarm => (Rise ?? Fall)!.Value.Alarm;

    public long StartUnixMs => (Rise ?? Fall)!.Value.UnixMs;

    /// <summary>In the order of their starts.</summary>
    public static IEnumerable<Episode> Pair(IEnumerable<EventEntry> events) => events
        .GroupBy(entry => (entry.Gateway, entry.Event.Alarm), entry => entry.Event)
        .SelectMany(group => Pair(group.Key.Gateway, group.OrderBy(report => (report.UnixMs, !report.IsRaised))))
        .Where(episode => episode.Rise?.UnixMs != episode.Fall?.UnixMs)
        .OrderBy(episode => episode.StartUnixMs);

    public bool Overlaps(Period period) => StartUnixMs <= period.ToMs && !(Fall?.UnixMs < period.FromMs);

    // The gateway's own word replaces an estimate beside it.
    private static List<Episode> Pair(string gateway, IEnumerable<EventReport> inOrder)
    {
        var episodes = new List<Episode>();
        foreach (EventReport report in inOrder)
        {
            switch (episodes.LastOrDefault(), report)
            {
                case ({ Fall: null, Rise.IsEstimated: true } open, { IsRaised: true, IsEstimated: false }):
                    episodes[^1] = open with { Rise = report };
                    break;
                case ({ Fall: null } open, { IsRaised: true, IsEstimated: false }):
                    // It was raised afresh after a restart.
                    episodes[^1] = open with
                    {
                        Fall = report with { IsRaised = false, IsEstimated = true, Evidence = [] },
                    };
                    episodes.Add(new Episode(gateway, report, null));
                    break;
                case (null or { Fall: not null }, { IsRaised: true }):
                    episodes.Add(new Episode(gateway, report, null));
                    break;
                case ({ Fall: null }, { IsRaised: false })
                    or ({ Fall.IsEstimated: true }, { IsRaised: false, IsEstimated: false }):
                    episodes[^1] = episodes[^1] with { Fall = report };
                    break;
                case (null, { IsEstimated: false }):
                    episodes.Add(new Episode(gateway, null, report));
                    break;
            }
        }

        return episodes;
    }
}
