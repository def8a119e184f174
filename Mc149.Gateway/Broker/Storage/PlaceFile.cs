namespace Mc149.Gateway.Broker.Storage;

/// <summary>
/// Keeps the last known place over a restart. On the move it is saved once a minute, and marked as not the last;
/// a gateway at rest writes nothing.
/// </summary>
internal sealed class PlaceFile
{
    private const long MovingPeriodMs = 60_000;
    private const long RestMs = 20_000;

    // About 30 m, which a receiver's drift seldom passes.
    private const double NearDegrees = 3e-4;

    private readonly StateFile file;
    private byte[]? latest;
    private bool hasNews;
    private (double Lat, double Lon)? mark;
    private long markMs;
    private long savedMs = long.MinValue / 2;
    private long checkedMs;
    private bool isSavedAsLast;

    public PlaceFile(string path)
    {
        file = new StateFile(path);
        mark = file.Load(PlaceIn);
        isSavedAsLast = !file.Load(json => (bool?)json["moving"] == true);
        (SavedPlace, WasLast) = (mark, isSavedAsLast);
        SavedFix = file.Load(json => Encoding.UTF8.GetBytes(json["position"]!.AsObject().ToJsonString()));
    }

    public (double Lat, double Lon)? SavedPlace { get; }

    /// <summary>Its payload, which 0.2.0 did not save.</summary>
    public byte[]? SavedFix { get; }

    /// <summary>False if the power failed on the move, so that the broker may have had a newer one.</summary>
    public bool WasLast { get; }

    public void Note(byte[] fix) => (latest, hasNews) = (fix, true);

    public void Tick(long nowMs)
    {
        if (latest == null || nowMs - checkedMs < 1000)
        {
            return;
        }

        checkedMs = nowMs;
        if (hasNews && PlaceIn(JsonNode.Parse(latest)!) is { } place && !IsNearMark(place))
        {
            (mark, markMs) = (place, nowMs);
            if (isSavedAsLast || nowMs - savedMs >= MovingPeriodMs)
            {
                Save(isLast: false, nowMs);
            }
        }
        else if (!isSavedAsLast && nowMs - markMs >= RestMs)
        {
            Save(isLast: true, nowMs);
        }

        hasNews = false;
    }

    public void Finish()
    {
        if (latest != null)
        {
            Save(isLast: true, 0);
        }

        file.Finish();
    }

    private static (double Lat, double Lon)? PlaceIn(JsonNode json) =>
        ((double)json["lat"]!, (double)json["lon"]!) is ( >= -90 and <= 90, >= -180 and <= 180) place ? place : null;

    private bool IsNearMark((double Lat, double Lon) place) =>
        mark is var (lat, lon) && Math.Abs(place.Lat - lat) + Math.Abs(place.Lon - lon) < NearDegrees;

    private void Save(bool isLast, long nowMs)
    {
        (isSavedAsLast, savedMs) = (isLast, nowMs);
        JsonNode fix = JsonNode.Parse(latest)!;
        file.Save(new JsonObject
        {
            ["lat"] = fix["lat"]!.DeepClone(),
            ["lon"] = fix["lon"]!.DeepClone(),
            ["moving"] = !isLast,
            ["position"] = fix,
        });
    }
}
