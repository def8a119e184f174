namespace Mc149.Gateway.Broker.Delivery;

/// <summary>Says when to ping, and when a link that looks alive is dead. One ping is out at a time.</summary>
internal sealed class Heartbeat(int keepAliveMs, long startMs)
{
    private const long LeastTimeoutMs = 9000;

    private long lastReadMs = startMs;
    private long lastWriteMs = startMs;
    private long? askedMs;
    private bool isWritten;

    /// <summary>Whether a ping is wanted that is not yet written.</summary>
    public bool OwesPing => askedMs != null && !isWritten;

    public void NoteRead(long atMs) => lastReadMs = Math.Max(lastReadMs, atMs);

    public void NoteWrite(long atMs) => lastWriteMs = Math.Max(lastWriteMs, atMs);

    public bool IsIdle(long nowMs) => nowMs - Math.Min(lastReadMs, lastWriteMs) >= keepAliveMs * 0.6;

    public void Ask(long nowMs) => askedMs ??= nowMs;

    public void NotePing(long nowMs) => (isWritten, lastWriteMs) = (true, nowMs);

    public void NotePong() => (askedMs, isWritten) = (null, false);

    /// <summary>Why the link is dead, or null. Only a ping can tell: this process may itself have stalled.</summary>
    public string? WhyDead(long deadlineMs, long nowMs) =>
        askedMs is { } asked && nowMs - Math.Max(asked, lastReadMs) >= Math.Max(LeastTimeoutMs, 2 * deadlineMs)
            ? $"nothing came from it for {(nowMs - lastReadMs) / 1000} s"
            : null;
}
