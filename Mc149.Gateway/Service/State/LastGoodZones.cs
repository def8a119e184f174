using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Service.State;

/// <summary>Reads the gateway's own zones file, and keeps a copy for a start at which it cannot be read.</summary>
internal sealed class LastGoodZones(string stateFolder, WorkQueue writer, HostAlarms alarms)
{
    private const string FileName = "last-zones.json";

    // The text may take six bytes for each of its own.
    private const int MostBytes = (6 * ZoneReader.MostMebibytes) << 20;

    // Each release that knows zones leaves one of these.
    private static readonly string[] SignsOfEarlierRuns = ["log.txt", "state.json", "state-copy.json", "travel.json"];

    public SealedFile<SavedZones> Copy { get; } =
        new(Path.Combine(stateFolder, FileName), StateJson.Default.SavedZones, "a copy of the zones", writer, alarms);

    /// <summary>Call it before this run writes to the state folder.</summary>
    /// <param name="path">The zones file; null for none.</param>
    /// <exception cref="FailureException">It is bad at the first start, when someone is at hand.</exception>
    public OwnZones Open(string? path)
    {
        if (path == null)
        {
            if (IsThere(FileName))
            {
                Copy.Save(null);
            }

            return OwnZones.None;
        }

        try
        {
            if (FileStatus.Of(path) is { IsPlainFile: false } && !Directory.Exists(path))
            {
                throw new FailureException($"the zones file {path} is a pipe or a device. Name a plain file.");
            }

            string geoJson = ZoneReader.TextOf(path);
            var zones = new OwnZones(ZoneReader.Read(geoJson, path));
            if (Copy.Read(MostBytes)?.GeoJson != geoJson)
            {
                Copy.Save(new SavedZones(geoJson));
            }

            return zones;
        }
        catch (FailureException failure) when (SignsOfEarlierRuns.Any(IsThere))
        {
            string? geoJson = Copy.Read(MostBytes)?.GeoJson;
            ZoneMap? lastGood = geoJson == null ? null : ZoneText.Parse(ZoneReader.JsonIn(geoJson)).Map;
            string outcome = lastGood == null ? "No zones are in force." : "The last good zones stay in force.";
            return new OwnZones(lastGood, $"{failure.Message} {outcome}");
        }
    }

    private bool IsThere(string name) => Path.Exists(Path.Combine(stateFolder, name));
}
