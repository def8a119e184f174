namespace Mc149.Gateway.Nano.Logic;

/// <summary>Tells when so many messages have come at once that the library may have dropped some in silence.</summary>
internal sealed class FloodDetector
{
    // A flood is half of what the library's queue holds, with no long gap between two messages.
    private const int ArrivalsInFlood = 24;
    private const long LongestGapMs = 500;
    private const long CalmMs = 5000;

    /// <summary>When the last flood counts as over; never, if there has been none.</summary>
    public long OverAtMs = long.MaxValue;

    private int arrivals;
    private long lastArrivalMs;

    public void NoteArrival(long nowMs)
    {
        if (nowMs - lastArrivalMs >= LongestGapMs)
        {
            arrivals = 0;
        }

        arrivals++;
        lastArrivalMs = nowMs;
        if (arrivals >= ArrivalsInFlood)
        {
            OverAtMs = nowMs + CalmMs;
        }
    }

    public void Forget() => OverAtMs = long.MaxValue;
}
