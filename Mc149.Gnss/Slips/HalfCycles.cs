using Mc149.Gnss.Observations;

namespace Mc149.Gnss.Slips;

/// <summary>
/// Follows which phases have slipped by an odd half cycle. A mark of the slip does not mend those: no whole number of
/// cycles fits them any more, and one such satellite keeps a solver from fixing any.
/// </summary>
internal sealed class HalfCycles
{
    // After a slip, a receiver needs a whole subframe to know its half cycle. A step in that time may be its own mend.
    private const long SettlesMs = 15_000;
    private const double MostErrorCycles = 0.15;

    private readonly long[] lastSlipMs = new long[Satellites.Last + 1];
    private readonly bool[] isHalfCycleOff = new bool[Satellites.Last + 1];

    public bool IsHalfCycleOff(int satellite) => isHalfCycleOff[satellite];

    /// <param name="satellite">That has slipped.</param>
    /// <param name="cycles">By how much; null if the others cannot tell.</param>
    /// <param name="gpsMs">When.</param>
    public void NoteSlip(int satellite, double? cycles, long gpsMs)
    {
        bool wasSettled = gpsMs - lastSlipMs[satellite] >= SettlesMs;
        lastSlipMs[satellite] = gpsMs;
        if (cycles is not { } size || !(Math.Abs(Math.IEEERemainder(size, 0.5)) <= MostErrorCycles))
        {
            isHalfCycleOff[satellite] = false;
        }
        else if (double.IsOddInteger(Math.Round(2 * size)))
        {
            isHalfCycleOff[satellite] = wasSettled && !isHalfCycleOff[satellite];
        }
    }
}
