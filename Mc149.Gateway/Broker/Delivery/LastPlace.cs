namespace Mc149.Gateway.Broker.Delivery;

/// <summary>
/// Sees that the broker retains the newest believed fix, also if it forgot it or never got it live.
/// Published again, that fix has "last":true.
/// </summary>
internal sealed class LastPlace(string topic)
{
    // Long enough for a new position to take the retained place by itself.
    private const long WaitMs = 2500;

    // Some brokers take only one retained message a second on a topic.
    private const long RetainPeriodMs = 1000;

    private KeptMessage? live;
    private byte[]? payload;
    private byte[] newestTime = [];
    private bool isRetained;
    private bool limitsRetains;
    private long dueMs;
    private long retainedMs = long.MinValue / 2;

    /// <summary>
    /// Takes the fix that an earlier run saved. Unless it was that run's last, it may be out of date:
    /// it is then not published, and serves only to skip older fixes.
    /// </summary>
    public void Remember(byte[] fix, bool wasLast)
    {
        payload = wasLast ? fix : null;
        newestTime = TimeOf(fix).ToArray();
    }

    /// <summary>Takes a new fix, and clears its retain flag if the broker would refuse that.</summary>
    public void Moved(KeptMessage entry)
    {
        entry.IsHasty = entry.BornMs - retainedMs < RetainPeriodMs;
        entry.Retain = !(limitsRetains && entry.IsHasty);
        if (entry.Retain)
        {
            retainedMs = entry.BornMs;
        }

        live = entry;
        payload = entry.Payload;
        isRetained = false;
        dueMs = entry.Retain ? entry.BornMs + WaitMs : retainedMs + (RetainPeriodMs * 5 / 4);
    }

    /// <summary>Until this run has a fix of its own, one from an earlier run's backlog may be the newest.</summary>
    public void NoteBacklog(byte[] position, long nowMs)
    {
        bool isNewer = live == null && TimeOf(position).SequenceCompareTo(newestTime) > 0;
        if (isNewer && position.AsSpan().IndexOf("\"fix\":\"ok\""u8) > 0)
        {
            Remember(position, wasLast: true);
            Connected(nowMs);
        }
    }

    public void Connected(long nowMs)
    {
        isRetained = false;
        dueMs = nowMs + WaitMs;
    }

    public void NoteAcceptedLive(KeptMessage entry) => isRetained |= entry == live && entry.Retain;

    public void NoteFailedLive(KeptMessage entry) => limitsRetains |= entry.Retain && entry.IsHasty;

    /// <summary>The message that restores it, when one is due.</summary>
    public Message? Restore(bool hasBacklog, long nowMs)
    {
        bool mayBeOutdone = live == null
            ? hasBacklog && nowMs < dueMs + (4 * WaitMs)
            : live.Stage is DeliveryStage.Held or DeliveryStage.Live;
        if (isRetained || nowMs < dueMs || payload == null || mayBeOutdone)
        {
            return null;
        }

        isRetained = true;
        retainedMs = nowMs;
        return new Message(MessageKind.State, topic, [.. payload.AsSpan(..^1), .. ",\"last\":true}"u8])
        {
            Retain = true,
        };
    }

    // It stands first in a payload, in a form that sorts.
    private static ReadOnlySpan<byte> TimeOf(ReadOnlySpan<byte> position) =>
        position.StartsWith("{\"time\":\""u8) && position.Length > 33 ? position[9..33] : [];
}
