namespace Mc149.Gateway.Nano.Logic;

/// <summary>Feeds an outside watchdog for as long as both threads run. The core's thread calls it.</summary>
internal sealed class WatchdogFeeder(IBoard board, NetworkLoop network)
{
    // Past the sum of all the timeouts in one attempt to connect.
    private const long NetworkStuckMs = 300_000;
    private const long FeedPeriodMs = 500;

    private long feedAtMs;

    /// <summary>False if the network's thread has stopped.</summary>
    public bool Step()
    {
        long nowMs = board.SteadyNs / 1_000_000;
        bool isAlive = nowMs - network.LastStepMs < NetworkStuckMs;
        if (isAlive && nowMs >= feedAtMs)
        {
            feedAtMs = nowMs + FeedPeriodMs;
            board.FeedWatchdog();
        }

        return isAlive;
    }
}
