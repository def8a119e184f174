using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Timing;

/// <summary>
/// The RMS change of offset from one second to the next, over the last minute, less the steady drift.
/// </summary>
internal sealed class Jitter
{
    private const int WindowSeconds = 60;

    private readonly long[] changesNs = new long[WindowSeconds];
    private readonly long[] seconds = new long[WindowSeconds];
    private long lastSecond;
    private long lastOffsetNs;

    // Of the changes within the window.
    private long count;
    private long sumNs;
    private long sumOfSquares;

    public long RmsNs { get; private set; } = Scaled.Unknown;

    /// <summary>A change larger than <paramref name="stepNs"/> is a step of the host's clock, not jitter.</summary>
    public void Add(long second, long offsetNs, long stepNs)
    {
        if (second == lastSecond + 1)
        {
            MoveOn(offsetNs - lastOffsetNs, stepNs);
        }
        else
        {
            MoveTo(second);
        }

        lastOffsetNs = offsetNs;
        RmsNs = count < 2 ? Scaled.Unknown : Scaled.Sqrt(SquaresAbout(Scaled.Divide(sumNs, count)) / count);
    }

    private long SquaresAbout(long driftNs) => sumOfSquares - (2 * driftNs * sumNs) + (count * driftNs * driftNs);

    // Only the new second's slot leaves or enters the window.
    private void MoveOn(long changeNs, long stepNs)
    {
        int slot = (int)((lastSecond + 1) % WindowSeconds);
        Count(slot, -1);
        lastSecond++;
        if (Scaled.Abs(changeNs) <= stepNs)
        {
            changesNs[slot] = changeNs;
            seconds[slot] = lastSecond;
        }

        Count(slot, 1);
    }

    private void MoveTo(long second)
    {
        lastSecond = second;
        count = 0;
        sumNs = 0;
        sumOfSquares = 0;
        for (int slot = 0; slot < WindowSeconds; slot++)
        {
            Count(slot, 1);
        }
    }

    private void Count(int slot, int sign)
    {
        if (seconds[slot] != 0 && seconds[slot] <= lastSecond && seconds[slot] > lastSecond - WindowSeconds)
        {
            count += sign;
            sumNs += sign * changesNs[slot];
            sumOfSquares += sign * changesNs[slot] * changesNs[slot];
        }
    }
}
