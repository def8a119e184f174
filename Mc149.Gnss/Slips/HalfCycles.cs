using Mc149.Gnss.Observations;

namespace Mc149.Gnss.Slips;

/// <summary>
/// Follows which phases have slipped by an odd half cycle. A mark of the slip does not mend those: no whole number of
/// cycles fits them any more, and one such satellite keeps a solver from fixing any.
/// </summary>
internal sealed class HalfCycles
{
    // Until a receiver has read a whole subframe, it does not know its half cycle. A step in that time may mend it.
    private const long SettlesMs = 15_000;
    private const double MostErrorCycles = 0.15;

    private readonly long[] lockedSinceMs = new long[Satellites.Last + 1];
    private readonly bool[] isOut = new bool[Satellites.Last + 1];

    public bool IsOut(int satellite) => isOut[satellite];

    /// <param name="satellite">That has slipped.</param>
    /// <param name="cycles">By how much; null if the others cannot tell.</param>
    /// <param name="gpsMs">When.</param>
    public void NoteSlip(int satellite, double? cycles, long gpsMs)
    {
        if (cycles is not { } size || !(Math.Abs(Math.IEEERemainder(size, 0.5)) <= MostErrorCycles))
        {
            lockedSinceMs[satellite] = gpsMs;
            isOut[satellite] = false;
        }
        else if (double.IsOddInteger(Math.Round(2 * size)) && gpsMs - lockedSinceMs[satellite] >= SettlesMs)
        {
            isOut[satellite] = !isOut[satellite];
        }
    }
}
