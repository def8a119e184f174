using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>Finds where a stored track breaks: at a loss of fix, and at a gap that its pace does not explain.</summary>
internal sealed class TrackBreaks
{
    private const long LongGapMs = 300_000;
    private const int UsualSteps = 5;

    // A metered gateway at rest reports every 15 minutes.
    private const long RestingGapMs = 1_000_000;
    private const double RestingDegrees = 0.001;

    private Place? last;
    private long lastStepMs;
    private long usualStepMs;

    /// <summary>Takes each place in order of time, and null for each position that has none.</summary>
    public bool IsBefore(Place? place)
    {
        (Place? before, last) = (last, place);
        if (place is not { } now || before is not { } then)
        {
            return true;
        }

        long stepMs = now.UnixMs - then.UnixMs;
        double northDegrees = Math.Abs(now.LatitudeDegrees - then.LatitudeDegrees);
        double eastDegrees = Math.Abs(now.LongitudeDegrees - then.LongitudeDegrees);
        bool rests = northDegrees + eastDegrees < RestingDegrees;
        bool isGap = stepMs > Math.Max(rests ? RestingGapMs : LongGapMs, UsualSteps * usualStepMs);
        (usualStepMs, lastStepMs) = (rests ? 0 : Math.Min(stepMs, lastStepMs), stepMs);
        return isGap;
    }
}
