namespace Mc149.Gateway.Broker.HomeAssistant;

/// <summary>Sums the position up every ten seconds: at 20 Hz it would flood Home Assistant's recorder.</summary>
internal sealed class Summary(long startMs)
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

    /// <summary>Stands in until this run has a fix.</summary>
    public KnownPlace? EarlierPlace { get; set; }

    public void NotePosition(byte[] payload, bool isPlace)
    {
        position = payload;
        hasNews = true;
        if (isPlace)
        {
            place = payload;
        }
    }

    public void NoteTime(byte[] payload) => time = payload;

    /// <summary>When positions stop, only health says so.</summary>
    public void NoteHealth(JsonNode health)
    {
        hasNews |= isFixStale;
        isDown = (string?)health["state"] == "down";
        isFixStale = isDown || health["alarms"]!.AsArray().Any(alarm => (string?)alarm is "frozen" or "no-fix");
        hasNews |= isFixStale;
    }

    /// <summary>Makes the next one due at once.</summary>
    public void Repeat()
    {
        hasNews = position != null || isFixStale;
        dueMs = 0;
    }

    /// <summary>Null unless one is due.</summary>
    public JsonNode? Next(long nowMs)
    {
        if (!hasNews || nowMs < dueMs || (isFixStale && nowMs - startMs < GraceMs))
        {
            return null;
        }

        hasNews = false;
        dueMs = nowMs + PeriodMs;
        JsonNode? latest = position == null ? null : JsonNode.Parse(position);
        bool isOutdated = isDown || (isFixStale && (string?)latest?["fix"] == "ok");
        JsonNode summary = latest == null || isOutdated ? new JsonObject { ["fix"] = "none" } : latest;
        if ((place == null ? EarlierPlace : KnownPlace.In(JsonNode.Parse(place))) is { } known)
        {
            summary["latitude"] = known.LatitudeDegrees;
            summary["longitude"] = known.LongitudeDegrees;
        }

        if (!isOutdated && time != null && JsonNode.Parse(time)!["ppsOffsetNs"] is { } offset)
        {
            summary["ppsOffsetNs"] = offset.DeepClone();
        }

        time = null;
        return summary;
    }
}
