namespace Mc149.Gateway.Broker.Delivery;

/// <summary>
/// When to try again what may itself have ended a connection. A broker that denies by hanging up looks just like a
/// link that breaks. So nothing is given up, but it is tried ever more seldom, and positions flow in between.
/// </summary>
/// <param name="freeTries">How many failures in a row are followed by no pause.</param>
/// <param name="longestPauseMs">The pauses grow to this.</param>
internal sealed class RetryPause(int freeTries, long longestPauseMs)
{
    private const long FirstPauseMs = 5000;
    private const int Growth = 3;

    private long pauseMs;
    private long dueMs;

    /// <summary>In a row.</summary>
    public int Failures { get; private set; }

    public bool IsOver(long nowMs) => nowMs >= dueMs;

    public void Failed(long nowMs)
    {
        if (++Failures > freeTries)
        {
            pauseMs = Math.Clamp(Growth * pauseMs, FirstPauseMs, longestPauseMs);
            dueMs = nowMs + pauseMs;
        }
    }

    public void Reset()
    {
        Failures = 0;
        pauseMs = 0;
        dueMs = 0;
    }
}
