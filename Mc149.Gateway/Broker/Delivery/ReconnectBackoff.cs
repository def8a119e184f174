namespace Mc149.Gateway.Broker.Delivery;

/// <summary>When to try the broker again, and how long to wait for it then.</summary>
internal sealed class ReconnectBackoff(Random random)
{
    public const int LongestMeteredWaitMs = 900_000;

    private const int LeastTimeoutMs = 7000;
    private const int MostTimeoutMs = 15_000;
    private const int MostDoublings = 7;

    private int doublings;

    /// <summary>Each TLS handshake costs kilobytes, so a metered link waits longer.</summary>
    public bool IsMetered { get; set; }

    /// <summary>For each step of the next attempt.</summary>
    public int TimeoutMs { get; private set; } = LeastTimeoutMs;

    private int FirstWaitMs => IsMetered ? 10_000 : 1000;

    private int LongestWaitMs => IsMetered ? LongestMeteredWaitMs : 5000;

    // The next wait is halved for each such period that a connection has lasted.
    private int HalvingMs => IsMetered ? 300_000 : 1500;

    /// <summary>Gives the wait after an attempt that failed in so long.</summary>
    public int Failed(long tookMs)
    {
        if (tookMs >= LeastTimeoutMs)
        {
            TimeoutMs = MostTimeoutMs;
        }

        return NextWaitMs();
    }

    /// <summary>Gives the wait after a connection that lasted so long.</summary>
    public int Ended(BrokerLimits limits, long lastedMs)
    {
        TimeoutMs = (int)Math.Clamp(3 * limits.ConnectMs, LeastTimeoutMs, MostTimeoutMs);
        doublings = (int)Math.Max(0, doublings - (lastedMs / HalvingMs));
        return NextWaitMs();
    }

    // The spread keeps a fleet from returning in step.
    private int NextWaitMs()
    {
        int ceilingMs = Math.Min(FirstWaitMs << doublings, LongestWaitMs);
        doublings = Math.Min(doublings + 1, MostDoublings);
        return random.Next(ceilingMs / (IsMetered ? 3 : 10), ceilingMs);
    }
}
