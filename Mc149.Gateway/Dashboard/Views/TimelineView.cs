using Mc149.Gateway.Dashboard.History;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>Stored events, the newest first.</summary>
internal static class TimelineView
{
    public const int MostEvents = 500;

    public static void Write(Utf8JsonWriter json, List<EventEntry> events)
    {
        json.WriteStartObject();
        json.WriteBoolean("more", events.Count > MostEvents);
        json.WriteStartArray("events");
        foreach (EventEntry entry in events.Take(MostEvents))
        {
            json.WriteStartObject();
            json.WriteString("id", entry.Gateway);
            json.WriteNumber("ms", entry.Event.UnixMs);
            json.WriteString("alarm", entry.Event.Alarm);
            json.WriteBoolean("raised", entry.Event.IsRaised);
            json.WriteBoolean("estimated", entry.Event.IsEstimated);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }
}
