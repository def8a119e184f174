namespace Mc149.Gateway.Nano.Logic;

/// <summary>How long to wait before the next attempt. Each TLS handshake costs kilobytes on a metered link.</summary>
internal sealed class Backoff
{
    private const int MostDoublings = 7;

    // A metered connection that held so long was a good one, and the waits begin anew.
    private const long MeteredSettledMs = 300_000;

    private int doublings;

    /// <param name="lastedMs">How long the connection held; 0 if there was none.</param>
    /// <param name="isMetered">Whether the link is.</param>
    public long NextWaitMs(long lastedMs, bool isMetered)
    {
        long longestMs = isMetered ? 900_000 : 8000;
        if (lastedMs > (isMetered ? MeteredSettledMs : longestMs))
        {
            doublings = 0;
        }

        long waitMs = (isMetered ? 10_000L : 500L) << doublings;
        if (doublings < MostDoublings)
        {
            doublings++;
        }

        return waitMs < longestMs ? waitMs : longestMs;
    }
}
