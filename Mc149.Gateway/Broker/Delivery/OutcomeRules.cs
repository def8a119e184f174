namespace Mc149.Gateway.Broker.Delivery;

/// <summary>What follows from the outcome of each message: it is done with, tried again, or given up.</summary>
internal sealed class OutcomeRules(
    Topics topics,
    Func<StoredStream, StreamQueue> queueOf,
    SendQueue queue,
    RawStream raw,
    LastPlace lastPlace,
    DeliveryAlarms alarms,
    Random random)
{
    private const int MostReplyTries = 6;
    private const long StatusRetryMs = 5000;
    private const long LongestStatusRetryMs = 300_000;

    private readonly StreamQueue positions = queueOf(StoredStream.Positions);
    private byte[]? lastAccepted;

    private DeliveryLedger Ledger => positions.Ledger;

    private BacklogPace Pace => positions.Pace;

    public void Settle(SendAttempt attempt, SendOutcome outcome, string reason, long nowMs)
    {
        if (attempt.Message is KeptMessage { IsPosition: false } sentEvent)
        {
            SettleEvent(sentEvent, outcome, reason, attempt.SentMs, nowMs);
        }
        else if (outcome != SendOutcome.Accepted)
        {
            SlowDown(attempt, outcome, nowMs);
            if (attempt.Message is KeptMessage { Stage: DeliveryStage.Live } failed
                && (outcome != SendOutcome.Cut || alarms.SuspectsQuota))
            {
                lastPlace.NoteFailedLive(failed);
            }

            Fail(attempt.Message, outcome, reason, nowMs);
        }
        else if (attempt.Message is KeptMessage entry)
        {
            lastAccepted = entry.Payload;
            Ledger.Delivered(entry);
            alarms.PositionAccepted(attempt.IsResend, nowMs);
            if (attempt.IsResend)
            {
                Pace.NoteAccepted(attempt.SentMs, nowMs);
                lastPlace.NoteBacklog(entry.Payload, nowMs);
            }
            else
            {
                lastPlace.NoteAcceptedLive(entry);
            }
        }
        else if (attempt.Message.Kind == MessageKind.Raw)
        {
            raw.Settle();
        }
        else if (attempt.Message.Topic == topics.Backlog)
        {
            Ledger.Passes.NoteProbeAccepted();
        }
        else
        {
            attempt.Message.OnAcknowledged?.Invoke();
        }
    }

    /// <summary>It has not arrived, or could not be written at all.</summary>
    public void Fail(Message message, SendOutcome outcome, string reason, long nowMs)
    {
        if (message.Kind == MessageKind.Raw)
        {
            raw.Settle();
        }

        bool isTemporary = outcome is SendOutcome.OverQuota or SendOutcome.Unanswered;
        bool isLive = message is KeptMessage { Stage: DeliveryStage.Live };
        if (isLive ? outcome != SendOutcome.Cut : isTemporary && message is not KeptMessage)
        {
            Ledger.Passes.NoteOtherFailure();
        }

        if (message is KeptMessage { IsPosition: false } failedEvent)
        {
            SettleEvent(failedEvent, outcome, reason, sentMs: nowMs, nowMs);
        }
        else if (message is KeptMessage entry)
        {
            alarms.PositionFailed(outcome, reason, nowMs);
            Ledger.Failed(entry, outcome switch
            {
                SendOutcome.Cut or SendOutcome.OverQuota => 0,
                SendOutcome.TooLarge or SendOutcome.HungUpOn => BacklogPasses.TriesPerPass,
                _ => 1,
            });
        }
        else if (message.Kind == MessageKind.Reply && ++message.Failures < (isTemporary ? MostReplyTries : 2))
        {
            // On the usual topic: the one that was asked for may be what the broker refused or hung up on.
            if (outcome != SendOutcome.OverQuota)
            {
                message.Topic = topics.Reply;
            }

            queue.Retry(message, isTemporary ? RetryAtMs(nowMs) : nowMs);
        }
        else if (message.Retain && isTemporary)
        {
            queue.Retry(message, RetryAtMs(nowMs));
        }
        else if (message.Topic == topics.Status && outcome != SendOutcome.Cut)
        {
            // Status is sent only at a connection, so it must be retried until it is accepted.
            alarms.Skipped(message.Topic, outcome, reason, nowMs);
            long pauseMs = StatusRetryMs << Math.Min(message.Failures++, 8);
            queue.Retry(message, nowMs + Math.Min(pauseMs, LongestStatusRetryMs));
        }
        else if (message.Kind == MessageKind.Reply)
        {
            alarms.Skipped(topics.Reply, outcome, outcome == SendOutcome.Cut ? "it hung up" : reason, nowMs);
        }
        else if (outcome != SendOutcome.Cut && !IsPositionTopic(message.Topic))
        {
            alarms.Skipped(message.Topic, outcome, reason, nowMs);
        }
    }

    /// <summary>Sends the last accepted position again if the backlog asks whether the broker takes any.</summary>
    public void ProbeIfAsked(long nowMs)
    {
        if (Ledger.Passes.TakeProbeRequest() && lastAccepted != null)
        {
            queue.Add(new Message(MessageKind.State, topics.Backlog, lastAccepted) { NotBeforeMs = RetryAtMs(nowMs) });
        }
    }

    private void SettleEvent(KeptMessage entry, SendOutcome outcome, string reason, long sentMs, long nowMs)
    {
        if (queueOf(entry.Stream).SettleEvent(entry, outcome, sentMs, nowMs))
        {
            return;
        }

        if (entry.Stream.OnRefusal == Refusal.Ignore)
        {
            alarms.Skipped(entry.Topic, outcome, reason, nowMs);
        }
        else
        {
            alarms.EventRefused(entry.Topic, outcome, reason, nowMs);
        }
    }

    private void SlowDown(SendAttempt attempt, SendOutcome outcome, long nowMs)
    {
        // Some brokers enforce a quota by hanging up.
        bool mayBeQuota = outcome is SendOutcome.OverQuota or SendOutcome.Unanswered or SendOutcome.Cut;
        bool hasFallen = mayBeQuota && Pace.SlowDown(attempt.SentMs, nowMs);
        if (attempt.IsResend && !hasFallen)
        {
            Pace.BackOff(attempt.SentMs, nowMs);
        }
    }

    private bool IsPositionTopic(string topic) => topic == topics.Name(Topic.Position) || topic == topics.Backlog;

    // The jitter keeps each retry from landing in the part of a second in which a quota is used up.
    private long RetryAtMs(long nowMs) => nowMs + random.Next(300, 1300);
}
