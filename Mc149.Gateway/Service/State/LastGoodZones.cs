using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Service.State;

/// <summary>Reads the gateway's own zones file, and keeps a copy for a start at which it cannot be read.</summary>
internal sealed class LastGoodZones(string stateFolder, HostAlarms alarms)
{
    private const long RetryMs = 5000;

    // The text may take six bytes for each of its own.
    private const int MostBytes = (6 * ZoneReader.MostMebibytes) << 20;

    // Each release that knows zones leaves one of these.
    private static readonly string[] SignsOfEarlierRuns = ["log.txt", "state.json", "state-copy.json", "travel.json"];

    private readonly string copyPath = Path.Combine(stateFolder, "last-zones.json");
    private readonly WorkQueue writer = new("zones");
    private volatile byte[]? unsaved;
    private byte[]? goodLine;
    private long retryAtMs;

    /// <summary>Call it before this run writes to the state folder.</summary>
    /// <param name="path">The zones file; null for none.</param>
    /// <exception cref="FailureException">It is bad at the first start, when someone is at hand.</exception>
    public OwnZones Open(string? path)
    {
        if (path == null)
        {
            if (Path.Exists(copyPath))
            {
                writer.Add(() => Writability.TryDelete(copyPath));
            }

            return OwnZones.None;
        }

        try
        {
            string geoJson = ZoneReader.TextOf(path);
            var zones = new OwnZones(ZoneReader.Read(geoJson, path));
            goodLine = SealedJson.Write(new SavedZones(geoJson), StateJson.Default.SavedZones);
            if (ReadCopy() != geoJson)
            {
                unsaved = goodLine;
                Tick(HostClock.SteadyMs);
            }

            return zones;
        }
        catch (FailureException failure) when (HasRunBefore())
        {
            ZoneMap? lastGood = ReadCopy() is { } geoJson ? ZoneText.Parse(ZoneReader.JsonIn(geoJson)).Map : null;
            string outcome = lastGood == null ? "No zones are in force." : "The last good zones stay in force.";
            return new OwnZones(lastGood, $"{failure.Message} {outcome}");
        }
    }

    /// <summary>Saves the copy, and again if the card has refused it.</summary>
    public void Tick(long nowMs)
    {
        if (unsaved != null && nowMs >= retryAtMs && writer.Waiting == 0)
        {
            retryAtMs = nowMs + RetryMs;
            writer.Add(Save);
        }
    }

    /// <summary>Has the copy made again if it has been deleted. It may wait for the disk.</summary>
    public void RestoreCopy()
    {
        if (goodLine != null && !Path.Exists(copyPath))
        {
            unsaved = goodLine;
        }
    }

    public void Finish() => writer.Finish();

    private bool HasRunBefore() => SignsOfEarlierRuns.Any(name => Path.Exists(Path.Combine(stateFolder, name)));

    private string? ReadCopy()
    {
        try
        {
            byte[]? line = DurableFile.Read(copyPath, MostBytes);
            return line == null ? null : SealedJson.Read(line, StateJson.Default.SavedZones).GeoJson;
        }
        catch (UnauthorizedAccessException)
        {
            return null;
        }
        catch (Exception failure) when (failure is IOException or InvalidDataException)
        {
            string kept = DurableFile.TrySetAside(copyPath);
            alarms.Raise(Alarm.StateCorrupt, $"{copyPath} is damaged: {Failures.Cause(failure)}.{kept}");
            return null;
        }
    }

    private void Save()
    {
        if (unsaved is { } line && Failures.OfFileWork(() => DurableFile.Replace(copyPath, line)) is { } problem)
        {
            alarms.Raise(
                Alarm.StateUnsaved,
                $"cannot save a copy of the zones: {problem}. Check the state folder's space and permissions.",
                source: this);
            return;
        }

        unsaved = null;
        alarms.Clear(Alarm.StateUnsaved, source: this);
    }
}
