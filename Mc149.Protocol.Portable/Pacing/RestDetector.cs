using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Pacing;

/// <summary>
/// Whether a vehicle stands. It goes by the speed, since under a poor sky the place wanders by tens of metres.
/// </summary>
internal sealed class RestDetector
{
    private const long SlowMmPerSecond = 500;
    private const long SlowMs = 4000;

    // Above what a receiver at rest reports for a moment.
    private const long FastMmPerSecond = 2200;
    private const long FastMs = 1000;

    // Longer than most waits in traffic, since each change costs a position.
    private const long RestMs = 60_000;

    private long belowSlowMs = Scaled.Unknown;
    private long belowFastMs;
    private long movedMs;

    public bool IsResting { get; private set; }

    /// <summary>A fix without a speed counts as moving.</summary>
    public void Add(long mmPerSecond, long nowMs)
    {
        bool isBelowSlow = mmPerSecond is >= 0 and < SlowMmPerSecond;
        if (belowSlowMs == Scaled.Unknown)
        {
            belowSlowMs = belowFastMs = nowMs;
            movedMs = isBelowSlow ? nowMs - RestMs : nowMs;
        }

        belowSlowMs = isBelowSlow ? nowMs : belowSlowMs;
        belowFastMs = mmPerSecond < FastMmPerSecond ? nowMs : belowFastMs;
        if (nowMs - belowSlowMs > SlowMs || nowMs - belowFastMs > FastMs)
        {
            movedMs = nowMs;
        }

        IsResting = nowMs - movedMs >= RestMs;
    }
}
