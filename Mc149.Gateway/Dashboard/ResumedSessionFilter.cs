namespace Mc149.Gateway.Dashboard;

/// <summary>
/// Tells the messages that the broker kept for a resumed session from live ones: they look alike, but are no sign of
/// life. They come first, and without a pause. The retained ones that our subscription brings come behind them.
/// </summary>
internal sealed class ResumedSessionFilter
{
    private const long PauseMs = 700;
    private const long LongestMs = 60_000;

    private long untilMs;
    private long lastMs;

    public void Begin(bool isResumed, long nowMs)
    {
        untilMs = isResumed ? nowMs + LongestMs : 0;
        lastMs = nowMs;
    }

    /// <summary>For each message that the broker could have kept.</summary>
    public bool IsOld(bool isRetained, long nowMs)
    {
        if (isRetained || nowMs - lastMs >= PauseMs)
        {
            untilMs = 0;
        }

        lastMs = nowMs;
        return nowMs < untilMs;
    }
}
