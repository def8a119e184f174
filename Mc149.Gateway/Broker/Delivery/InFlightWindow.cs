namespace Mc149.Gateway.Broker.Delivery;

/// <summary>One attempt to send a message. Its number counts the writes of its connection.</summary>
internal sealed record SendAttempt(Message Message, long Number, long SentMs, bool IsResend)
{
    // The ids above these are left to subscriptions.
    public const int PacketIds = 60_000;

    public ushort PacketId => (ushort)((Number % PacketIds) + 1);

    /// <summary>Replies and the backlog share half of the window, so that live data always has room.</summary>
    public bool IsSecondary => IsResend || Message.Kind == MessageKind.Reply;

    /// <summary>It is small, and the broker had answered all before it.</summary>
    public bool HasLinkToItself { get; init; }

    /// <summary>It has been given up, but may yet be answered.</summary>
    public bool IsOverdue { get; set; }
}

/// <summary>
/// The messages in flight, and their deadlines. TCP loses nothing, so lateness alone is no loss:
/// a message is given up once the broker has also answered something that was written after it.
/// </summary>
internal sealed class InFlightWindow(int receiveMaximum)
{
    // Under the hundred that hosted brokers allow without saying so.
    private const int UnstatedSize = 96;
    private const int LargestSize = 256;

    // A broker may answer a ping at once, and a message only when it is on disk.
    private const long LeastMsAfterPong = 6000;

    // While bytes still come. The largest messages of both sides may be ahead of an answer, on the slowest link.
    private const long LongestMs = 900_000;
    private const long MuteMs = 30_000;

    private readonly List<SendAttempt> attempts = [];
    private readonly int size = receiveMaximum == 0 ? UnstatedSize : Math.Min(receiveMaximum, LargestSize);
    private int awaited;
    private int awaitedSecondary;
    private long answeredNumber;

    /// <summary>In order of writing.</summary>
    public IReadOnlyList<SendAttempt> Attempts => attempts;

    public bool IsSettled => awaited == 0;

    /// <summary>An overdue message still counts against a stated limit: the broker may be holding it.</summary>
    public bool HasRoom => awaited < size && (receiveMaximum == 0 || attempts.Count < receiveMaximum);

    public int HalfSize => Math.Max(1, size / 2);

    public bool HasSecondaryRoom => HasRoom && awaitedSecondary < HalfSize;

    public bool AwaitsSecondary => awaitedSecondary > 0;

    public void Add(SendAttempt attempt)
    {
        attempts.Add(attempt);
        Count(attempt, 1);
    }

    /// <summary>Null for an answer to nothing that is in flight.</summary>
    public SendAttempt? Answer(ushort packetId)
    {
        for (int i = 0; i < attempts.Count; i++)
        {
            if (attempts[i] is { } attempt && attempt.PacketId == packetId)
            {
                attempts.RemoveAt(i);
                Count(attempt, attempt.IsOverdue ? 0 : -1);
                answeredNumber = Math.Max(answeredNumber, attempt.Number);
                return attempt;
            }
        }

        return null;
    }

    /// <summary>The next attempt whose deadline has passed, which is overdue from now on.</summary>
    public SendAttempt? Expire(long pongedNumber, long deadlineMs, long nowMs)
    {
        // An overdue message no longer takes a slot once a later one has been answered.
        while (attempts.Count > 0 && attempts[0].IsOverdue && attempts[0].Number < answeredNumber)
        {
            attempts.RemoveAt(0);
        }

        // The overdue come first.
        if (awaited == 0)
        {
            return null;
        }

        SendAttempt oldest = attempts[^awaited];
        long allowedMs = oldest.Number < answeredNumber ? deadlineMs
            : oldest.Number <= pongedNumber ? Math.Max(LeastMsAfterPong, 2 * deadlineMs)
            : LongestMs;
        if (nowMs - oldest.SentMs < allowedMs)
        {
            return null;
        }

        Count(oldest, -1);
        oldest.IsOverdue = true;
        return oldest;
    }

    /// <summary>Whether only a new connection can help.</summary>
    public bool IsStuck(long deadlineMs, long nowMs) => attempts.Count > awaited
        && ((awaited == 0 && !HasRoom) || nowMs - attempts[0].SentMs >= MuteMs + (2 * deadlineMs));

    private void Count(SendAttempt attempt, int change)
    {
        awaited += change;
        awaitedSecondary += attempt.IsSecondary ? change : 0;
    }
}
