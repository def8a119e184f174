namespace Mc149.Gateway.Broker.Delivery;

/// <summary>What waits of one stored stream, and the pace at which it is sent.</summary>
internal sealed class StreamQueue(StoredStream stream, DeliveryLedger ledger, BacklogPace pace)
{
    public StoredStream Stream => stream;

    public DeliveryLedger Ledger => ledger;

    public BacklogPace Pace => pace;

    /// <summary>As health counts them.</summary>
    public long Dropped => ledger.Dropped - (stream.OnRefusal == Refusal.Ignore ? ledger.Rejected : 0);

    public KeptMessage? Next(long nowMs) => pace.Allows(nowMs) ? ledger.Next : null;

    public void Connected(BrokerLimits limits, long nowMs) => pace.Connected(limits, ledger.HasBacklog, nowMs);

    public void Take(KeptMessage entry, long nowMs)
    {
        ledger.Take(entry);
        pace.NoteSent(nowMs);
    }

    /// <summary>Takes what became of an event. False if the broker has refused it.</summary>
    public bool SettleEvent(KeptMessage entry, SendOutcome outcome, long sentMs, long nowMs)
    {
        if (outcome == SendOutcome.Accepted)
        {
            pace.Resume(nowMs);
            ledger.Delivered(entry);
            return true;
        }

        bool isTemporary = outcome is SendOutcome.Cut or SendOutcome.OverQuota or SendOutcome.Unanswered;
        if (isTemporary || stream.OnRefusal == Refusal.Keep)
        {
            pace.BackOff(sentMs, nowMs);
            ledger.Failed(entry, tries: 0);
        }
        else
        {
            pace.Resume(nowMs);
            ledger.Reject(entry);
        }

        return isTemporary;
    }
}
