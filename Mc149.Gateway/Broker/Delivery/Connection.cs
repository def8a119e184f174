namespace Mc149.Gateway.Broker.Delivery;

/// <summary>One connection: writes within the broker's limits, and finds out what became of each message.</summary>
internal sealed class Connection(BrokerLimits limits, IDeliveryHost host, long startMs)
{
    private const long LeastMsBeforePing = 3000;

    private readonly RoundTrip roundTrip = new(limits.ConnectMs);
    private readonly Heartbeat heartbeat = new(limits.KeepAliveMs, startMs);
    private long pingedNumber;
    private long pongedNumber;

    public BrokerLimits Limits => limits;

    public long StartMs { get; } = startMs;

    public InFlightWindow Window { get; } = new(limits.Acknowledges ? limits.ReceiveMaximum : 0);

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
            var attempt = new SendAttempt(message, WrittenNumber, nowMs, isResend);
            Window.Add(attempt);
            packetId = limits.Acknowledges ? attempt.PacketId : packetId;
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
            ReadNumber = Math.Max(ReadNumber, attempt.Number);
        }

        return attempt;
    }

    /// <summary>Gives the attempts that this settles: at QoS 0, a pong is the only sign that they were read.</summary>
    public SendAttempt[] Pong(long nowMs)
    {
        heartbeat.NoteRead(nowMs);
        heartbeat.NotePong();
        pongedNumber = pingedNumber;
        ReadNumber = Math.Max(ReadNumber, pongedNumber);
        SendAttempt[] read = limits.Acknowledges
            ? []
            : [.. Window.Attempts.Where(attempt => attempt.Number <= pongedNumber)];
        Array.ForEach(read, attempt => Answer(attempt.PacketId, nowMs));
        return read;
    }

    public SendAttempt? Expire(long nowMs) => Window.Expire(pongedNumber, roundTrip.DeadlineMs, nowMs);

    /// <summary>Why this connection should be given up, or null.</summary>
    public string? Fault(long nowMs) => heartbeat.WhyDead(roundTrip.DeadlineMs, nowMs)
        ?? (Window.IsStuck(roundTrip.DeadlineMs, nowMs) ? "it has stopped acknowledging messages" : null);

    /// <param name="wantsConfirmation">Whether something waits to learn that all writes were read.</param>
    /// <param name="nowMs">The time.</param>
    public void PingIfDue(bool wantsConfirmation, long nowMs)
    {
        if (heartbeat.IsIdle(nowMs) || (wantsConfirmation && ReadNumber < WrittenNumber) || IsInDoubt(nowMs))
        {
            heartbeat.Ask(nowMs);
        }

        if (heartbeat.OwesPing && host.HasRoom)
        {
            pingedNumber = WrittenNumber;
            heartbeat.NotePing(nowMs);
            host.Ping();
        }
    }

    private bool IsInDoubt(long nowMs)
    {
        long waitMs = limits.Acknowledges ? Math.Max(LeastMsBeforePing, roundTrip.DeadlineMs) : 0;
        for (int i = 0; i < Window.Attempts.Count; i++)
        {
            if (Window.Attempts[i].Number > ReadNumber)
            {
                return nowMs - Window.Attempts[i].SentMs >= waitMs;
            }
        }

        return false;
    }
}
