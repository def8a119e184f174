namespace Mc149.Gateway.Broker.Delivery;

/// <summary>Turns what becomes of messages into alarms, and into one line of the log for each cause.</summary>
internal sealed class DeliveryAlarms(string root, IDeliveryHost host, long startMs)
{
    private const string TooSlow = "the link or the broker is too slow for every position, "
        + "so some wait in the backlog. Lower the rate, or set interval.";

    private const string Lags = "the link keeps falling behind, so positions are late, and time and sky are left out. "
        + "Set interval or metered.";

    private const string Discards = "the broker discards some positions unanswered, as it would past a quota. "
        + "They are sent again, more slowly.";

    private const string Full = "the backlog is full, so its oldest messages are being dropped. "
        + "Raise spool-size or interval.";

    private const string HangsUp = "the broker keeps hanging up in mid-flow, as some do past a quota. "
        + "Positions are sent again, more slowly.";

    // So many short connections in a row, each of which took some positions and ended on their like, suggest a quota.
    private const int HangUpsForQuota = 3;
    private const long ShortConnectionMs = 30_000;

    // The alarm falls after so long. That makes an event, which shows whether the broker still refuses them.
    private const long EventsRefusedMs = 600_000;
    private const long StalledMs = 20_000;
    private const long QuietMs = 30_000;
    private const long QuietMsWhenDrained = 3000;
    private const long RepeatMs = 3_600_000;

    private readonly Fault denied = new(Alarm.PublishDenied);
    private readonly Fault throttled = new(Alarm.PublishThrottled);
    private readonly Fault oversize = new(Alarm.PublishOversize);
    private readonly Dictionary<string, long> lastMetMs = [];
    private readonly HashSet<string> shortfallsSaid = [];
    private readonly AlarmSet raised = new();
    private readonly AlarmSet inherited = new();
    private long progressMs = startMs;
    private long backlogProgressMs = startMs;
    private long overflowed;
    private long rejected;
    private long eventsRefusedUntilMs;
    private int hangUps;
    private bool hasAcceptedLive;
    private bool hasAcceptedBacklog;
    private string? suspectedLag;

    /// <summary>Whether positions flow freely.</summary>
    public bool IsQuiet { get; private set; } = true;

    public bool SuspectsQuota => hangUps >= HangUpsForQuota;

    /// <summary>What an earlier run left raised stays so until the broker takes a position, or has them all.</summary>
    public void Resume(AlarmSet unended) => inherited.CopyFrom(unended);

    public void Connected(BrokerLimits limits)
    {
        suspectedLag = null;
        hasAcceptedLive = false;
        hasAcceptedBacklog = false;
        foreach (string shortfall in limits.Shortfalls().Where(shortfallsSaid.Add))
        {
            host.Say(shortfall);
        }
    }

    public void PositionAccepted(bool fromBacklog, long nowMs)
    {
        inherited.Clear();
        progressMs = nowMs;
        hasAcceptedLive |= !fromBacklog;
        hasAcceptedBacklog |= fromBacklog;
        if (fromBacklog)
        {
            backlogProgressMs = nowMs;
        }

        denied.BacklogMoved |= fromBacklog;
        throttled.BacklogMoved |= fromBacklog;
        oversize.BacklogMoved |= fromBacklog;

        // An accepted position shows that the link is alive, so the earlier delay was for want of capacity.
        if (suspectedLag != null)
        {
            Raise(throttled, suspectedLag, nowMs, subject: suspectedLag);
            suspectedLag = null;
        }
    }

    public void HungUp(long lastedMs, SendAttempt? unanswered, long nowMs)
    {
        bool isUnexplained = unanswered != null && (unanswered.IsResend ? hasAcceptedBacklog : hasAcceptedLive);
        hangUps = lastedMs < ShortConnectionMs && isUnexplained ? hangUps + 1 : 0;
        if (SuspectsQuota)
        {
            Raise(throttled, HangsUp, nowMs);
        }
    }

    public void EventRefused(string topic, SendOutcome outcome, string reason, long nowMs)
    {
        eventsRefusedUntilMs = nowMs + EventsRefusedMs;
        Skipped(topic, outcome, reason, nowMs);
    }

    public void LinkKeepsFallingBehind(long nowMs) => Raise(throttled, Lags, nowMs, subject: Lags);

    public void PositionMissedItsTurn(bool forWantOfRoom) => suspectedLag ??= forWantOfRoom ? TooSlow : null;

    public void PositionFailed(SendOutcome outcome, string reason, long nowMs)
    {
        string refusal = $"the broker refuses positions under {root}: {reason}.";
        switch (outcome)
        {
            case SendOutcome.Denied:
                Raise(denied, $"{refusal} Check its access list.", nowMs);
                break;
            case SendOutcome.HungUpOn:
                Raise(denied, $"{refusal} Check its access list and its limit of size.", nowMs);
                break;
            case SendOutcome.TooLarge:
                Raise(oversize, $"{refusal} Raise its limit of size to 2 kB or more.", nowMs);
                break;
            case SendOutcome.OverQuota:
                Raise(throttled, $"the broker's quota is used up: {reason}. The backlog slows down to fit it.", nowMs);
                break;
            case SendOutcome.Unanswered:
                suspectedLag = Discards;
                break;
        }
    }

    /// <summary>A message that is no position has been given up.</summary>
    public void Skipped(string topic, SendOutcome outcome, string reason, long nowMs) => Say(
        topic,
        $"the broker does not take a message on {topic}: {reason}. " + outcome switch
        {
            SendOutcome.TooLarge => "Raise its limit of size.",
            SendOutcome.Denied => "Check its access list.",
            _ => "Check its limit of size, its access list and its quota.",
        },
        nowMs);

    public void Judge(DeliveryLedger positions, StreamQueue[] streams, bool isConnected, long nowMs)
    {
        long allOverflowed = streams.Sum(stream => stream.Ledger.Overflowed);
        bool isDrained = positions.Backlog == 0;
        if (positions.Count == positions.Held)
        {
            progressMs = nowMs;
        }

        if (isDrained)
        {
            backlogProgressMs = nowMs;
        }

        if (isConnected && positions is { Count: 0, HasBacklog: false })
        {
            inherited.Clear();
        }

        bool isRefused = Update(denied, isDrained, nowMs) | Update(oversize, isDrained, nowMs);
        bool isThrottled = Update(throttled, isDrained, nowMs);
        bool isBacklogStuck = nowMs - backlogProgressMs >= 2 * StalledMs && !isThrottled;
        bool isStalled = (nowMs - progressMs >= StalledMs || isBacklogStuck) && !isRefused;
        if (isStalled && !raised[Alarm.PublishStalled])
        {
            string cause = isConnected ? "it does not acknowledge them" : "there is no connection";
            host.Say($"positions are not reaching the broker: {cause}. They are kept.");
        }

        if (overflowed < allOverflowed)
        {
            Say("full", Full, nowMs);
        }

        if (rejected < positions.Rejected)
        {
            Say("rejected", "a position is dropped that the broker never takes, though it takes the others.", nowMs);
        }

        Set(Alarm.PublishStalled, isStalled);
        Set(Alarm.PublishDenied, denied.LastMs != null || nowMs < eventsRefusedUntilMs);
        Set(Alarm.PublishOversize, oversize.LastMs != null);
        Set(Alarm.PublishThrottled, isThrottled);
        bool staysFull = raised[Alarm.SpoolFull] && Array.Exists(streams, stream => stream.Ledger.Backlog > 0);
        Set(Alarm.SpoolFull, overflowed < allOverflowed || staysFull);
        overflowed = allOverflowed;
        rejected = positions.Rejected;
        IsQuiet = !isRefused && !isThrottled && !isStalled;
    }

    private static bool Update(Fault fault, bool isDrained, long nowMs)
    {
        long? quietMs = nowMs - fault.LastMs;
        if (isDrained ? quietMs >= QuietMsWhenDrained : fault.BacklogMoved && quietMs >= QuietMs)
        {
            fault.LastMs = null;
        }

        return fault.LastMs != null;
    }

    private void Set(Alarm alarm, bool isFound)
    {
        bool isUp = isFound || inherited[alarm];
        if (raised[alarm] != isUp)
        {
            raised[alarm] = isUp;
            host.SetAlarm(alarm, isUp);
        }
    }

    private void Raise(Fault fault, string cause, long nowMs, string? subject = null)
    {
        fault.LastMs = nowMs;
        fault.BacklogMoved = false;
        Say(subject ?? fault.Alarm.Name, cause, nowMs);
    }

    // A cause that lasts, or comes and goes, is said once.
    private void Say(string subject, string line, long nowMs)
    {
        if (!lastMetMs.TryGetValue(subject, out long lastMs) || nowMs - lastMs >= RepeatMs)
        {
            host.Say(line);
        }

        lastMetMs[subject] = nowMs;
    }

    // Failed positions join the backlog, so a fault is over only when the backlog moves again.
    private sealed class Fault(Alarm alarm)
    {
        public Alarm Alarm => alarm;

        public long? LastMs { get; set; }

        public bool BacklogMoved { get; set; }
    }
}
