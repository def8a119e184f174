namespace Mc149.Gateway.Broker.Delivery;

/// <summary>
/// The module's bytes on their way to the raw topic. They have the lowest priority: one message is in flight,
/// two a second at most are sent, and what cannot wait is dropped.
/// </summary>
internal sealed class RawStream(string topic)
{
    private const int MostWaitingBytes = 1 << 16;
    private const int MostMessageBytes = 1 << 14;
    private const long GapMs = 500;
    private const long StaleMs = 10_000;

    private readonly Queue<byte> waiting = new();
    private Message? next;
    private bool isInFlight;
    private long dueMs;
    private long addedMs;

    public void Add(ReadOnlySpan<byte> bytes, long nowMs)
    {
        if (waiting.Count + bytes.Length > MostWaitingBytes || nowMs - addedMs > StaleMs)
        {
            waiting.Clear();
        }

        addedMs = nowMs;
        foreach (byte one in bytes)
        {
            waiting.Enqueue(one);
        }
    }

    public Message? Next(BrokerLimits limits, long nowMs)
    {
        if (next == null && !isInFlight && waiting.Count > 0 && nowMs >= dueMs && nowMs - addedMs <= StaleMs)
        {
            int headerBytes = new Message(MessageKind.Raw, topic, []).PacketBytes;
            long roomBytes = Math.Clamp(limits.MaxPacketBytes - headerBytes, 1, MostMessageBytes);
            int count = (int)Math.Min(roomBytes, waiting.Count);
            next = new Message(MessageKind.Raw, topic, [.. Enumerable.Range(0, count).Select(_ => waiting.Dequeue())]);
        }

        return next;
    }

    public void Take(long nowMs)
    {
        next = null;
        isInFlight = true;
        dueMs = nowMs + GapMs;
    }

    /// <summary>It has arrived, or will not.</summary>
    public void Settle() => isInFlight = false;
}
