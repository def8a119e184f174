namespace Mc149.Gateway.Broker.Delivery;

/// <summary>Says when to ping, and when a link that looks alive is dead.</summary>
internal sealed class Heartbeat(int keepAliveMs, long startMs)
{
    private const long LeastTimeoutMs = 9000;

    private long lastReadMs = startMs;
    private long lastWriteMs = startMs;
    private long askedMs;
    private bool isWanted;
    private int unansweredPings;

    private bool IsAsking => isWanted || unansweredPings > 0;

    private double IdleMs => keepAliveMs * 0.6;

    /// <summary>
    /// Whether to write a ping now. An answer may wait behind a large message for minutes, and the broker must hear
    /// from us meanwhile. So a second ping may follow the first.
    /// </summary>
    public bool OwesPing(long nowMs) => isWanted || nowMs - lastWriteMs >= IdleMs;

    public void NoteRead(long atMs) => lastReadMs = Math.Max(lastReadMs, atMs);

    public void NoteWrite(long atMs) => lastWriteMs = Math.Max(lastWriteMs, atMs);

    public bool IsIdle(long nowMs) => nowMs - Math.Min(lastReadMs, lastWriteMs) >= IdleMs;

    public void Ask(long nowMs)
    {
        if (!IsAsking)
        {
            askedMs = nowMs;
            isWanted = true;
        }
    }

    public void NotePing(long nowMs)
    {
        isWanted = false;
        unansweredPings++;
        lastWriteMs = nowMs;
    }

    public void NotePong() => unansweredPings = Math.Max(0, unansweredPings - 1);

    /// <summary>Why the link is dead, or null. Only a ping can tell: this process may itself have stalled.</summary>
    /// <param name="silenceMs">For how long a live link may be silent, as far as the caller knows.</param>
    /// <param name="nowMs">The time.</param>
    public string? WhyDead(long silenceMs, long nowMs) =>
        IsAsking && nowMs - Math.Max(askedMs, lastReadMs) >= Math.Max(LeastTimeoutMs, silenceMs)
            ? $"nothing came from it for {(nowMs - lastReadMs) / 1000} s"
            : null;
}
