namespace Mc149.Gnss.Observations;

/// <summary>
/// The rule for a loss of lock, which RINEX and RTCM share: a phase runs on only from the epoch just before, and on
/// the same channel.
/// </summary>
public sealed class LockTracker
{
    private const int Untracked = -1;

    private readonly int[] channels = new int[Satellites.Last + 1];
    private long? lastMs;
    private long lastStepMs;

    /// <summary>Cycles may slip unseen in any gap, the receiver's or the capture's.</summary>
    public static bool IsUnbroken(double stepMs, double lastStepMs) =>
        stepMs > 0 && stepMs <= 1.5 * (lastStepMs > 0 ? Math.Min(1000, lastStepMs) : 1000);

    /// <summary>Takes each epoch in turn, and gives a bit for each of its satellites that has lost lock.</summary>
    public ulong Add(long timeMs, ReadOnlySpan<Observation> observations)
    {
        long stepMs = (timeMs - lastMs) ?? 0;
        ulong lost = 0;
        foreach (Observation one in observations)
        {
            bool runsOn = lastMs == null || (IsUnbroken(stepMs, lastStepMs) && channels[one.Satellite] == one.Channel);
            lost |= runsOn ? 0 : 1UL << one.Satellite;
        }

        Array.Fill(channels, Untracked);
        foreach (Observation one in observations)
        {
            channels[one.Satellite] = one.PhaseCycles == 0 ? Untracked : one.Channel;
        }

        (lastMs, lastStepMs) = (timeMs, stepMs);
        return lost;
    }
}
