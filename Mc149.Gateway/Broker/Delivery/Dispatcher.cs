namespace Mc149.Gateway.Broker.Delivery;

/// <summary>
/// Every decision about delivery, and no I/O. Its host hands it events with the time, one at a time, and it calls back.
/// </summary>
internal sealed class Dispatcher
{
    // Long enough for what else the same epoch or connection brings.
    private const int GatherMs = 100;
    private const int EventsPerSecond = 50;
    private const string HangsUp = "it hangs up on such a message";

    private readonly Topics topics;
    private readonly IDeliveryHost host;
    private readonly StreamQueue positions;
    private readonly DeliveryAlarms alarms;
    private readonly RawStream raw;
    private readonly OutcomeRules outcomes;
    private readonly SendQueue queue = new();
    private readonly WriteBatch batch = new();
    private readonly HangUpDetector hangUps = new();
    private Connection? connection;
    private Message? healthSentAhead;
    private long now;

    public Dispatcher(
        Topics topics,
        int backlogPerSecond,
        Func<StoredStream, bool> hasSpool,
        IDeliveryHost host,
        Random random,
        long nowMs)
    {
        this.topics = topics;
        this.host = host;
        Streams = Array.ConvertAll(StoredStream.All, NewQueue);
        positions = QueueOf(StoredStream.Positions);
        raw = new RawStream(topics.Raw);
        alarms = new DeliveryAlarms(topics.Root, host, nowMs);
        LastPlace = new LastPlace(topics.Name(Topic.Position));
        outcomes = new OutcomeRules(topics, QueueOf, queue, raw, LastPlace, alarms, random);

        StreamQueue NewQueue(StoredStream stream)
        {
            int perSecond = stream == StoredStream.Positions ? backlogPerSecond : EventsPerSecond;
            int readAhead = Math.Clamp(perSecond, 300, 2000);
            var ledger = new DeliveryLedger(
                stream, stream.TopicUnder(topics), readAhead, hasSpool(stream), job => host.Start(stream, job));
            return new StreamQueue(stream, ledger, new BacklogPace(perSecond, random));
        }
    }

    /// <summary>One for each row of <see cref="StoredStream.All"/>, in order of precedence.</summary>
    public StreamQueue[] Streams { get; }

    /// <summary>That of the positions.</summary>
    public DeliveryLedger Ledger => positions.Ledger;

    public LastPlace LastPlace { get; }

    /// <summary>For how long a position may wait to share a write. Lowering it also hastens those that wait.</summary>
    public int MaxDelayMs { get; set; }

    /// <summary>
    /// For the next connection. Some brokers take only a whole packet for a sign of life, and so hang up in the midst
    /// of a large one.
    /// </summary>
    public bool NeedsLongKeepAlive { get; private set; }

    public bool IsDiskBusy => Array.Exists(Streams, stream => stream.Ledger.IsDiskBusy);

    /// <summary>Null while there is no connection.</summary>
    public BrokerLimits? Limits => connection?.Limits;

    /// <summary>Whether all but the backlog has arrived.</summary>
    public bool IsSettled =>
        queue.IsEmpty && batch.Count == 0 && hangUps.Isolated == null && connection is { Window.IsSettled: true };

    /// <summary>How long the host may wait before it calls <see cref="Tick"/>.</summary>
    public int MaxWaitMs => CanSendBacklog || batch.DueMs < now + IdleWaitMs ? 50 : IdleWaitMs;

    private bool CanSendBacklog => connection != null && Array.Exists(Streams, stream => stream.Ledger.Next != null);

    private int IdleWaitMs => Ledger.Unsaved > 0 ? 200 : 500;

    /// <summary>Whether a ping will be due before the host's next turn but one.</summary>
    public bool IsAboutToPing(long nowMs) => connection?.IsIdle(nowMs + (2 * IdleWaitMs)) ?? false;

    public StreamQueue QueueOf(StoredStream stream) => Streams[Array.IndexOf(StoredStream.All, stream)];

    public void SendPosition(byte[] payload, bool retain, long nowMs)
    {
        KeptMessage entry = Ledger.AddLive(topics.Name(Topic.Position), payload, retain, nowMs);
        if (retain)
        {
            LastPlace.Moved(entry);
        }

        SendWithin(MaxDelayMs, entry, nowMs);
    }

    /// <summary>Takes a message of any stream but the positions. See <see cref="KeptMessage.OnSafe"/>.</summary>
    public void SendEvent(
        StoredStream stream, byte[] payload, long nowMs, Action? onSafe = null, bool isInState = false)
    {
        QueueOf(stream).Ledger.Enqueue(payload, onSafe, isInState, nowMs);
        Tick(nowMs);
    }

    public void SendRaw(ReadOnlySpan<byte> bytes, long nowMs)
    {
        raw.Add(bytes, nowMs);
        Tick(nowMs);
    }

    public void SendTransient(string topic, byte[] payload, long nowMs) =>
        Send(new Message(MessageKind.Transient, topic, payload) { BornMs = nowMs }, nowMs);

    /// <summary>
    /// Takes a retained message for the present connection. See <see cref="Message.OnAcknowledged"/>.
    /// </summary>
    public void SendState(string topic, byte[] payload, long nowMs, Action? onAcknowledged = null)
    {
        if (connection != null)
        {
            var state = new Message(MessageKind.State, topic, payload)
            {
                Retain = true,
                OnAcknowledged = onAcknowledged,
            };
            SendWithin(Math.Min(MaxDelayMs, GatherMs), state, nowMs);
        }
    }

    /// <summary>The same for one that only follows from positions, and so need not go before them.</summary>
    public void SendStateWithPositions(string topic, byte[] payload, long nowMs)
    {
        if (batch.Count == 0)
        {
            SendState(topic, payload, nowMs);
        }
        else
        {
            SendWithin(MaxDelayMs, new Message(MessageKind.State, topic, payload) { Retain = true }, nowMs);
        }
    }

    public void SendReply(string? topic, byte[] payload, byte[]? correlationData, long nowMs) =>
        Send(
            new Message(MessageKind.Reply, topic ?? topics.Reply, payload) { CorrelationData = correlationData },
            nowMs);

    public void Connected(BrokerLimits limits, long nowMs)
    {
        connection = new Connection(limits, host, nowMs);
        hangUps.Connected(nowMs);
        LastPlace.Connected(nowMs);
        alarms.Connected(limits);
        Array.ForEach(Streams, stream => stream.Connected(limits, nowMs));
        SendState(topics.Status, "online"u8.ToArray(), nowMs);
    }

    /// <summary>Bytes came from the broker, though perhaps not a whole packet.</summary>
    public void Heard(long atMs) => connection?.NoteRead(atMs);

    public void Answered(ushort packetId, SendOutcome outcome, string reason, long nowMs)
    {
        now = nowMs;
        if (connection?.Answer(packetId, nowMs) is { } attempt
            && (!attempt.IsOverdue || outcome == SendOutcome.Accepted))
        {
            Settle(attempt, outcome, reason);
        }

        Tick(nowMs);
    }

    public void Ponged(long nowMs)
    {
        now = nowMs;
        Array.ForEach(connection?.Pong(nowMs) ?? [], attempt => Settle(attempt, SendOutcome.Accepted, ""));
        Tick(nowMs);
    }

    /// <summary>The connection has ended, by the broker's doing or the network's.</summary>
    /// <param name="outcome">What the broker's DISCONNECT says of the messages in flight; else Cut.</param>
    /// <param name="reason">Its reason, in words.</param>
    /// <param name="nowMs">The time.</param>
    public void Disconnected(SendOutcome outcome, string reason, long nowMs)
    {
        now = nowMs;
        bool isOverQuota = outcome == SendOutcome.OverQuota;
        NeedsLongKeepAlive = connection?.IsOutlastingKeepAlive(now) ?? false;
        bool isExplained = outcome == SendOutcome.BrokerLeft || NeedsLongKeepAlive;
        bool brokerHungUp = !isOverQuota && !isExplained;
        if (connection != null && !isExplained)
        {
            SendAttempt? unanswered = connection.Window.Attempts.FirstOrDefault(one => one.Message is KeptMessage);
            alarms.HungUp(now - connection.StartMs, unanswered, now);
        }

        End(brokerHungUp, isOverQuota ? outcome : SendOutcome.Cut, reason);
        Tick(nowMs);
    }

    public void DiskDone(StoredStream stream, DiskResult result, long nowMs)
    {
        QueueOf(stream).Ledger.Finish(result, nowMs);
        Tick(nowMs);
    }

    /// <summary>From now on all that has not arrived is saved at once.</summary>
    public void Close() => Array.ForEach(Streams, stream => stream.Ledger.Close());

    public void Tick(long nowMs)
    {
        now = nowMs;
        while (connection?.Expire(now) is { } attempt)
        {
            Settle(attempt, SendOutcome.Unanswered, "no answer");
        }

        if (connection?.Fault(now) is { } fault)
        {
            host.HangUp(fault);
            End(brokerHungUp: false, SendOutcome.Cut, "");
        }

        DemoteStale();
        if (connection != null)
        {
            SendWhatIsDue(connection);
        }

        foreach (StreamQueue stream in Streams)
        {
            stream.Ledger.Tick(now);
        }

        alarms.Judge(Ledger, Streams, connection != null, now);
    }

    public void ResumeAlarms(AlarmSet unended) => alarms.Resume(unended);

    private void Send(Message message, long nowMs)
    {
        queue.Add(message);
        Tick(nowMs);
    }

    private void SendWithin(int delayMs, Message message, long nowMs)
    {
        if (connection == null || (delayMs == 0 && batch.Count == 0))
        {
            Send(message, nowMs);
            return;
        }

        if (message is KeptMessage position)
        {
            Ledger.Hold(position);
        }

        batch.Add(message, nowMs + delayMs);
        Tick(nowMs);
    }

    private void SendWhatIsDue(Connection open)
    {
        open.MeasureLag(now);
        if (open.Lag.IsChronic)
        {
            alarms.LinkKeepsFallingBehind(now);
        }

        batch.Hasten(now + MaxDelayMs);
        if (batch.Count > 0 && IsBatchDue(open))
        {
            // One by one, so that health does not overtake the positions before it.
            foreach (Message message in batch.TakeAll())
            {
                EndHold(message);
                Pump(open);
            }
        }

        Pump(open);
        SendHealthPastFullWindow(open);
        open.PingIfDue(hangUps.IsHolding(open), now);
        host.Flush();
    }

    // Else the broker would go on showing "ok" while positions wait for answers. QoS 0 needs no room in the window.
    private void SendHealthPastFullWindow(Connection open)
    {
        bool isStuck = open.Lag.IsBehind && !open.Window.HasRoom;
        Message? health = isStuck ? queue.WaitingState(topics.Name(Topic.Health)) : null;
        if (health == null || health == healthSentAhead)
        {
            return;
        }

        bool wouldBeTaken = health.PacketBytes <= open.Limits.MaxPacketBytes && !hangUps.Bars(health, now);
        if (wouldBeTaken && !hangUps.IsHolding(open) && host.HasRoom)
        {
            healthSentAhead = health;
            open.Write(new Message(MessageKind.Transient, health.Topic, health.Payload) { Retain = true }, now);
        }
    }

    // A batch goes early if a ping or another message is about to be written anyway.
    private bool IsBatchDue(Connection open) =>
        now >= batch.DueMs || batch.Count >= open.Window.HalfSize || open.IsIdle(now) || Next(open) != null;

    private void EndHold(Message message)
    {
        if (message is KeptMessage position)
        {
            Ledger.EndHold(position);
        }

        message.NotBeforeMs = now;
        queue.Add(message);
    }

    private void DemoteStale()
    {
        while (queue.TakeStale(now) is { } stale)
        {
            if (stale is KeptMessage entry)
            {
                Ledger.Failed(entry, tries: 0);
                bool forWantOfRoom = entry.BornMs > connection?.StartMs && !hangUps.IsHolding(connection!);
                alarms.PositionMissedItsTurn(forWantOfRoom);
            }
        }
    }

    private void Pump(Connection open)
    {
        if (open.Limits.Retains && LastPlace.Restore(Ledger.HasBacklog, now) is { } place)
        {
            queue.Add(place);
        }

        outcomes.ProbeIfAsked(now);
        while (open.Window.HasRoom && !hangUps.IsHolding(open) && Next(open) is { } message && host.HasRoom)
        {
            Take(message);
            if (message.Kind == MessageKind.Transient && open.Lag.IsBehind && message != hangUps.Isolated)
            {
                // It would come late, and make positions later still.
                open.Lag.NoteLeftOut(now);
                continue;
            }

            if (message.PacketBytes > open.Limits.MaxPacketBytes)
            {
                string reason = $"{message.PacketBytes} bytes are over its {open.Limits.MaxPacketBytes}";
                Fail(message, SendOutcome.TooLarge, reason);
            }
            else if (hangUps.Bars(message, now))
            {
                Fail(message, SendOutcome.HungUpOn, HangsUp);
            }
            else if (hangUps.Admits(message, open, now))
            {
                open.Write(message, now);
            }
        }
    }

    // In order of precedence.
    private Message? Next(Connection open)
    {
        bool hasRoomForMore = open.HasSecondaryRoom;
        if ((hangUps.Isolated ?? queue.Next(withReplies: hasRoomForMore, now)) is { } urgent)
        {
            return urgent;
        }

        if (!hasRoomForMore)
        {
            return null;
        }

        foreach (StreamQueue stream in Streams)
        {
            if (stream.Next(now) is { } kept)
            {
                return kept;
            }
        }

        return Ledger.Backlog == 0 && alarms.IsQuiet && !open.Lag.IsBehind ? raw.Next(open.Limits, now) : null;
    }

    private void Take(Message message)
    {
        if (message is KeptMessage { Stage: DeliveryStage.Ready } waiting)
        {
            QueueOf(waiting.Stream).Take(waiting, now);
        }
        else if (message.Kind == MessageKind.Raw && message != hangUps.Isolated)
        {
            raw.Take(now);
        }
        else if (message != hangUps.Isolated)
        {
            queue.Take(message);
        }
    }

    private void End(bool brokerHungUp, SendOutcome outcome, string reason)
    {
        if (connection is not { } ended)
        {
            return;
        }

        connection = null;
        if (hangUps.Isolated is { } isolated)
        {
            Fail(isolated, SendOutcome.Cut, reason);
        }

        Message? culprit = hangUps.Disconnected(ended, brokerHungUp, now);
        foreach (SendAttempt attempt in ended.Window.Attempts.Where(attempt => !attempt.IsOverdue))
        {
            bool isCulprit = attempt.Message == culprit;
            Settle(attempt, isCulprit ? SendOutcome.HungUpOn : outcome, isCulprit ? HangsUp : reason);
        }

        Array.ForEach(batch.TakeAll(), EndHold);
        queue.ForgetStates();
    }

    private void Settle(SendAttempt attempt, SendOutcome outcome, string reason) =>
        outcomes.Settle(attempt, outcome, reason, now);

    private void Fail(Message message, SendOutcome outcome, string reason) =>
        outcomes.Fail(message, outcome, reason, now);
}
