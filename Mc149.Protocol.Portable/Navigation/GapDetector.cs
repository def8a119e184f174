using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>Finds where a capture was interrupted.</summary>
internal sealed class GapDetector
{
    private const long LongGapMs = 300_000;
    private const long RunsOnMs = 10_000;

    // A gap must also be this many usual steps long, so that a sparse log is not one gap after another.
    private const int UsualSteps = 5;

    private readonly UsualStep usualStep = new();
    private long lastUnixMs = Scaled.Unknown;
    private long lastReceiverMs = Scaled.Unknown;

    /// <summary>
    /// Whether a file that begins at this time carries on from the last epoch. One that tells no time is taken to.
    /// </summary>
    public bool RunsOnTo(long unixMs, long receiverMs)
    {
        long stepMs = StepMs(unixMs, receiverMs);
        return receiverMs == Scaled.Unknown || (stepMs != Scaled.Unknown && Scaled.Abs(stepMs) <= RunsOnMs);
    }

    public bool IsBefore(Epoch epoch)
    {
        long stepMs = StepMs(epoch.UnixMs, epoch.ReceiverMs);
        long longestStepMs = Scaled.Larger(LongGapMs, UsualSteps * usualStep.Ms);
        bool isGap = stepMs != Scaled.Unknown && Scaled.Abs(stepMs) > longestStepMs;
        usualStep.Add(stepMs);
        if (epoch.ReceiverMs != Scaled.Unknown)
        {
            lastUnixMs = epoch.UnixMs;
            lastReceiverMs = epoch.ReceiverMs;
        }

        return isGap;
    }

    private long StepMs(long unixMs, long receiverMs)
    {
        if (unixMs != Scaled.Unknown && lastUnixMs != Scaled.Unknown)
        {
            return unixMs - lastUnixMs;
        }

        bool bothKnown = receiverMs != Scaled.Unknown && lastReceiverMs != Scaled.Unknown;
        return bothKnown ? SentenceTime.StepMs(lastReceiverMs, receiverMs) : Scaled.Unknown;
    }
}
