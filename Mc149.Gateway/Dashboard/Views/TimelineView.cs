using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>Stored episodes, the newest first; and their rises and falls one by one, as 0.2.0 gave them.</summary>
internal static class TimelineView
{
    public static void Write(Utf8JsonWriter json, List<Episode> episodes, bool hasMore)
    {
        json.WriteStartObject();
        json.WriteBoolean("more", hasMore);
        json.WriteObjects("episodes", episodes, episode =>
        {
            json.WriteString("id", episode.Gateway);
            json.WriteString("alarm", episode.Alarm);
            json.Known("startMs", episode.Rise?.UnixMs);
            json.Known("endMs", episode.Fall?.UnixMs);
            json.WriteBoolean("startEstimated", episode.Rise?.IsEstimated ?? false);
            json.WriteBoolean("endEstimated", episode.Fall?.IsEstimated ?? false);
            json.Known("evidence", [.. (episode.Rise?.Evidence ?? []).Union(episode.Fall?.Evidence ?? [])]);
        });
        json.WriteObjects(
            "events", episodes.SelectMany(EventsOf).OrderByDescending(entry => entry.Event.UnixMs), entry =>
        {
            json.WriteString("id", entry.Gateway);
            json.WriteNumber("ms", entry.Event.UnixMs);
            json.WriteString("alarm", entry.Event.Alarm);
            json.WriteBoolean("raised", entry.Event.IsRaised);
            json.WriteBoolean("estimated", entry.Event.IsEstimated);
        });
        json.WriteEndObject();
    }

    private static IEnumerable<EventEntry> EventsOf(Episode episode) =>
        new[] { episode.Fall, episode.Rise }.OfType<EventReport>().Select(
            report => new EventEntry(episode.Gateway, report));
}
