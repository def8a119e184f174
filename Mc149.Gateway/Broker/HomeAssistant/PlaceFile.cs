namespace Mc149.Gateway.Broker.HomeAssistant;

/// <summary>Keeps the last known place over a restart. A fault of the file costs only that place.</summary>
internal sealed class PlaceFile
{
    private const int FormatVersion = 1;
    private const long PauseMs = 60_000;

    private readonly string path;
    private Thread? writer;
    private long dueMs;

    public PlaceFile(string path)
    {
        this.path = path;
        try
        {
            JsonNode? stored = File.Exists(path) ? JsonNode.Parse(File.ReadAllText(path)) : null;
            Saved = (int?)stored?["version"] == FormatVersion ? KnownPlace.In(stored) : null;
        }
        catch (Exception failure) when (Failures.IsFileError(failure) || IsMalformed(failure))
        {
            Saved = null;
        }
    }

    public KnownPlace? Saved { get; private set; }

    /// <summary>Saves a move, once a minute at most and on another thread. A parked gateway spares its card.</summary>
    public void Follow(KnownPlace? known, long nowMs)
    {
        if (known != null && Saved?.IsNear(known) != true && nowMs >= dueMs && writer?.IsAlive != true)
        {
            (Saved, dueMs) = (known, nowMs + PauseMs);
            writer = Failures.StartThread("place", () => Write(known));
        }
    }

    public void Finish(KnownPlace? known)
    {
        writer?.Join();
        if (known != null && known != Saved)
        {
            Write(known);
        }
    }

    private static bool IsMalformed(Exception failure) =>
        failure is JsonException or InvalidOperationException or FormatException or ArgumentException;

    private void Write(KnownPlace known)
    {
        var stored = new JsonObject
        {
            ["version"] = FormatVersion,
            ["lat"] = known.LatitudeDegrees,
            ["lon"] = known.LongitudeDegrees,
        };
        try
        {
            DurableFile.Replace(path, Encoding.UTF8.GetBytes(stored.ToJsonString() + "\n"));
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            // The spool's alarm tells of a folder that cannot be written.
        }
    }
}
