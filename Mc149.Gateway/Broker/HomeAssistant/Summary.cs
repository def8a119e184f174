namespace Mc149.Gateway.Broker.HomeAssistant;

/// <summary>Sums the position up every ten seconds: at 20 Hz it would flood Home Assistant's recorder.</summary>
internal sealed class Summary(KnownPlace? lastPlace, long startMs)
{
    private const long PeriodMs = 10_000;

    // Every gateway is down for a moment as it starts.
    private const long GraceMs = 5000;

    private byte[]? position;
    private byte[]? place;
    private byte[]? time;
    private bool isDown;
    private bool isFixStale;
    private bool hasNews;
    private long dueMs;

    public void NotePosition(byte[] payload, bool isPlace)
    {
        (position, hasNews) = (payload, true);
        place = isPlace ? payload : place;
    }

    public void NoteTime(byte[] payload) => time = payload;

    /// <summary>No position tells that positions have stopped. Only health does.</summary>
    public void NoteHealth(JsonNode health)
    {
        hasNews |= isFixStale;
        isDown = (string?)health["state"] == "down";
        isFixStale = isDown || health["alarms"]!.AsArray().Any(alarm => (string?)alarm is "frozen" or "no-fix");
        hasNews |= isFixStale;
    }

    /// <summary>Makes the next one due at once.</summary>
    public void Repeat() => (hasNews, dueMs) = (position != null || isFixStale, 0);

    /// <summary>Null unless one is due.</summary>
    public JsonNode? Next(long nowMs)
    {
        if (!hasNews || nowMs < dueMs || (isFixStale && nowMs - startMs < GraceMs))
        {
            return null;
        }

        (hasNews, dueMs) = (false, nowMs + PeriodMs);
        JsonNode? latest = position == null ? null : JsonNode.Parse(position);
        bool isOutdated = isDown || (isFixStale && (string?)latest?["fix"] == "ok");
        JsonNode summary = latest == null || isOutdated ? new JsonObject { ["fix"] = "none" } : latest;
        if ((place == null ? lastPlace : KnownPlace.In(JsonNode.Parse(place))) is { } known)
        {
            (summary["latitude"], summary["longitude"]) = (known.LatitudeDegrees, known.LongitudeDegrees);
        }

        if (!isOutdated && time != null && JsonNode.Parse(time)!["ppsOffsetNs"] is { } offset)
        {
            summary["ppsOffsetNs"] = offset.DeepClone();
        }

        time = null;
        return summary;
    }
}
