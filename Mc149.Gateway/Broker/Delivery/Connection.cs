namespace Mc149.Gateway.Broker.Delivery;

/// <summary>One connection: writes within the broker's limits, and finds out what became of each message.</summary>
internal sealed class Connection(BrokerLimits limits, IDeliveryHost host, long startMs)
{
    private const long LeastMsBeforePing = 3000;

    // The slowest link that is to work has 4 kbit/s, of which headers and repeats may take half.
    private const long SlowestMsPerByte = 4;
    private const int SmallBytes = 1000;
    private const int LargeBytes = 4096;

    private readonly RoundTrip roundTrip = new(limits.ConnectMs);
    private readonly Heartbeat heartbeat = new(limits.KeepAliveMs, startMs);

    // For each unanswered ping, the number of the last write before it.
    private readonly Queue<long> pingedNumbers = new();
    private long pongedNumber;

    public BrokerLimits Limits => limits;

    public long StartMs { get; } = startMs;

    public InFlightWindow Window { get; } = new(limits.Acknowledges ? limits.ReceiveMaximum : 0);

    public LinkLag Lag { get; } = new(limits.ConnectMs);

    /// <summary>Whether a reply or one of the backlog may go. On a link that is behind, they go singly.</summary>
    public bool HasSecondaryRoom => Window.HasSecondaryRoom && !(Lag.IsBehind && Window.AwaitsSecondary);

    /// <summary>The number of the latest write. The subscriptions are the first.</summary>
    public long WrittenNumber { get; private set; } = 1;

    /// <summary>The broker has read every write up to this one.</summary>
    public long ReadNumber { get; private set; }

    public void Write(Message message, long nowMs)
    {
        ushort packetId = 0;
        WrittenNumber++;
        if (message.Kind != MessageKind.Transient)
        {
            bool isResend = message is KeptMessage { Stage: not DeliveryStage.Live };
            var attempt = new SendAttempt(message, WrittenNumber, nowMs, isResend)
            {
                HasLinkToItself = OldestUnread() == null && message.PacketBytes <= SmallBytes,
            };
            Window.Add(attempt);
            if (limits.Acknowledges)
            {
                packetId = attempt.PacketId;
            }
        }

        host.Write(message, packetId, message.Retain && limits.Retains);
        heartbeat.NoteWrite(nowMs);
    }

    public void NoteRead(long atMs) => heartbeat.NoteRead(atMs);

    public SendAttempt? Answer(ushort packetId, long nowMs)
    {
        heartbeat.NoteRead(nowMs);
        SendAttempt? attempt = Window.Answer(packetId);
        if (attempt != null)
        {
            roundTrip.Add(nowMs - attempt.SentMs);
            Lag.NoteRoundTrip(nowMs - attempt.SentMs, attempt.HasLinkToItself);
            ReadNumber = Math.Max(ReadNumber, attempt.Number);
        }

        return attempt;
    }

    /// <summary>Gives the attempts that this settles: at QoS 0, a pong is the only sign that they were read.</summary>
    public SendAttempt[] Pong(long nowMs)
    {
        heartbeat.NoteRead(nowMs);
        heartbeat.NotePong();
        if (pingedNumbers.TryDequeue(out long pingedNumber))
        {
            pongedNumber = pingedNumber;
        }

        ReadNumber = Math.Max(ReadNumber, pongedNumber);
        SendAttempt[] read = limits.Acknowledges
            ? []
            : [.. Window.Attempts.Where(attempt => attempt.Number <= pongedNumber)];
        Array.ForEach(read, attempt => Answer(attempt.PacketId, nowMs));
        return read;
    }

    public SendAttempt? Expire(long nowMs) => Window.Expire(pongedNumber, roundTrip.DeadlineMs, nowMs);

    /// <summary>Whether a ping is due for want of other traffic.</summary>
    public bool IsIdle(long nowMs) => heartbeat.IsIdle(nowMs);

    /// <summary>Whether a large message has been on its way for longer than the keep-alive.</summary>
    public bool IsOutlastingKeepAlive(long nowMs) =>
        OldestUnread() is { Message.PacketBytes: > LargeBytes } large && nowMs - large.SentMs >= limits.KeepAliveMs;

    public void MeasureLag(long nowMs) => Lag.Update(nowMs - (OldestUnread()?.SentMs ?? nowMs), nowMs);

    /// <summary>Why this connection should be given up, or null.</summary>
    public string? Fault(long nowMs) => heartbeat.WhyDead(LongestSilenceMs(), nowMs)
        ?? (Window.IsStuck(roundTrip.DeadlineMs, nowMs) ? "it has stopped acknowledging messages" : null);

    /// <param name="wantsConfirmation">Whether something waits to learn that all writes were read.</param>
    /// <param name="nowMs">The time.</param>
    public void PingIfDue(bool wantsConfirmation, long nowMs)
    {
        if (IsIdle(nowMs) || (wantsConfirmation && ReadNumber < WrittenNumber) || IsInDoubt(nowMs))
        {
            heartbeat.Ask(nowMs);
        }

        if (heartbeat.OwesPing(nowMs) && host.HasRoom)
        {
            pingedNumbers.Enqueue(WrittenNumber);
            heartbeat.NotePing(nowMs);
            host.Ping();
        }
    }

    private bool IsInDoubt(long nowMs)
    {
        long waitMs = limits.Acknowledges ? Math.Max(LeastMsBeforePing, roundTrip.DeadlineMs) : 0;
        return nowMs - OldestUnread()?.SentMs >= waitMs;
    }

    // Nothing tells that bytes are still on their way: a proxy may have taken them all at once.
    // So the wait allows for all that must cross before the next answer can come.
    private long LongestSilenceMs()
    {
        long bytes = 0;
        if (pingedNumbers.TryPeek(out long pingedNumber))
        {
            IEnumerable<int> sizes = Window.Attempts
                .Where(attempt => attempt.Number > ReadNumber && attempt.Number <= pingedNumber)
                .Select(attempt => attempt.Message.PacketBytes);
            bytes = limits.Acknowledges ? sizes.DefaultIfEmpty().Max() : sizes.Sum();
        }

        return (2 * roundTrip.DeadlineMs) + (bytes * SlowestMsPerByte);
    }

    private SendAttempt? OldestUnread()
    {
        for (int i = 0; i < Window.Attempts.Count; i++)
        {
            if (Window.Attempts[i].Number > ReadNumber)
            {
                return Window.Attempts[i];
            }
        }

        return null;
    }
}
