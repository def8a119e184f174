using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>
/// Finds where a stored track breaks: at a loss of fix, a hole, or a gap that its pace does not explain.
/// </summary>
internal sealed class TrackBreaks(List<Episode> holes)
{
    private const long LongGapMs = 300_000;
    private const int UsualSteps = 5;
    private const long LeastHoleMs = 5000;

    // A metered gateway at rest reports every 15 minutes.
    public const long RestingGapMs = 1_000_000;
    // Twice the tolerance at rest, also where a degree of longitude is short.
    private const double RestingDegrees = 0.002;

    private Place? last;
    private long lastStepMs;
    private long usualStepMs;

    public static bool Rests(Place one, Place other) =>
        Math.Abs(one.LatitudeDegrees - other.LatitudeDegrees)
            + Math.Abs(one.LongitudeDegrees - other.LongitudeDegrees) < RestingDegrees;

    /// <summary>Takes each place in order of time, and null for each position that has none.</summary>
    public bool IsBefore(Place? place)
    {
        Place? before = last;
        last = place;
        if (place is not { } now || before is not { } then)
        {
            return true;
        }

        long stepMs = now.UnixMs - then.UnixMs;
        bool rests = Rests(then, now);
        bool isGap = stepMs > Math.Max(rests ? RestingGapMs : LongGapMs, UsualSteps * usualStepMs);
        usualStepMs = rests ? 0 : Math.Min(stepMs, lastStepMs);
        lastStepMs = stepMs;
        return isGap || (stepMs > LeastHoleMs && holes.Exists(
            hole => hole.Overlaps(new Period(then.UnixMs + 1, now.UnixMs - 1))));
    }
}
