namespace Mc149.Gateway.Nano.Logic;

/// <summary>
/// The pulse's edges, from their handler to the core's thread. The handler's stamp is precise, but late whenever
/// the interpreter is busy. The interrupt's own stamp is never late, but counts whole ticks from an unknown start.
/// Together they place an edge within two ticks.
/// </summary>
internal sealed class EdgeQueue
{
    private const int Capacity = 8;
    private const long TickUs = 10_000;

    // 100 ppm, in case the two clocks drift apart.
    private const long DriftDivisor = 10_000;

    // No handler is later than this, so the count of ticks has wrapped.
    private const long LatestUs = 600_000_000;

    private readonly object gate = new();
    private readonly long[] unixStampsNs = new long[Capacity];
    private readonly long[] steadyStampsNs = new long[Capacity];
    private int added;
    private int taken;

    // The handler's clock less the interrupt's, when the handler was at its quickest.
    private long leastGapUs;
    private long lastSteadyUs = -1;

    /// <param name="interruptUs">The interrupt's stamp.</param>
    /// <param name="unixNs">The wall clock, in the handler.</param>
    /// <param name="steadyNs">The steady clock, in the handler.</param>
    public void Add(long interruptUs, long unixNs, long steadyNs)
    {
        long lateNs = 1000 * SurelyLateUs(interruptUs, steadyNs / 1000);
        lock (gate)
        {
            if (added - taken < Capacity)
            {
                unixStampsNs[added & (Capacity - 1)] = unixNs - lateNs;
                steadyStampsNs[added & (Capacity - 1)] = steadyNs - lateNs;
                added++;
            }
        }
    }

    public bool TryTake(out long unixNs, out long steadyNs)
    {
        if (taken == added)
        {
            unixNs = 0;
            steadyNs = 0;
            return false;
        }

        lock (gate)
        {
            unixNs = unixStampsNs[taken & (Capacity - 1)];
            steadyNs = steadyStampsNs[taken & (Capacity - 1)];
            taken++;
            return true;
        }
    }

    private long SurelyLateUs(long interruptUs, long steadyUs)
    {
        long gapUs = steadyUs - interruptUs;
        leastGapUs += (steadyUs - lastSteadyUs) / DriftDivisor;
        if (lastSteadyUs < 0 || gapUs < leastGapUs || gapUs - leastGapUs > LatestUs)
        {
            leastGapUs = gapUs;
        }

        lastSteadyUs = steadyUs;

        // The edge may have come at the very end of its tick.
        long lateUs = gapUs - leastGapUs - TickUs;
        return lateUs > 0 ? lateUs : 0;
    }
}
