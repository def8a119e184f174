namespace Mc149.Gnss.Rtcm;

/// <summary>
/// Learns how often a base repeats its place (message 1005 or 1006), by the time of its own epochs.
/// A place is dated by the epoch that follows it, since the one before may be from before an outage.
/// </summary>
public sealed class PlaceSchedule
{
    /// <summary>Most bases say where they stand every 10 s, and some only once a minute.</summary>
    public const long LongestWaitMs = LongestPeriodMs + LateMs;

    private const long UsualPeriodMs = 10_000;
    private const long LongestPeriodMs = 60_000;
    private const long LateMs = 2000;

    private long periodMs = UsualPeriodMs;
    private long? ageMs;
    private long? listenedMs;
    private bool isUndated;
    private bool repeats;

    /// <summary>For how long the next one may be waited for.</summary>
    public long DueWithinMs => periodMs + LateMs;

    /// <summary>The oldest that the place can be while the station repeats it on time.</summary>
    public long MostAgeMs => repeats ? DueWithinMs : LongestWaitMs;

    /// <summary>At the newest epoch. Null for a station that gives its place only as a client connects.</summary>
    public long? AgeMs => NeverRepeats ? null : ageMs;

    /// <summary>Whether the place has been given only once, and may yet be given again.</summary>
    public bool AwaitsRepeat => !repeats && !NeverRepeats;

    private bool NeverRepeats => !repeats && listenedMs > LongestWaitMs;

    public void NotePlace() => isUndated = true;

    public void NoteConnection() => listenedMs = null;

    public void NoteEpoch(long stepMs)
    {
        ageMs += stepMs;

        // An outage may have hidden a place, so the wait for one begins anew.
        bool isUnbroken = listenedMs != null && stepMs <= UsualPeriodMs + LateMs;
        listenedMs = isUnbroken ? listenedMs + stepMs : 0;
        if (!isUndated)
        {
            return;
        }

        if (ageMs <= listenedMs)
        {
            repeats = true;
            periodMs = Math.Clamp(ageMs.Value, UsualPeriodMs, LongestPeriodMs);
        }

        isUndated = false;
        ageMs = 0;
    }
}
