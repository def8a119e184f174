namespace Mc149.Gateway.Broker.Delivery;

/// <summary>
/// Events are kept through outages as positions are, in a ledger of their own: they do not wait behind the backlog,
/// and do not count in it. One that the broker refuses is given up and counted, since an access list may simply not
/// know them.
/// </summary>
internal sealed class EventQueue(string topic, bool hasSpool, Action<DiskJob> startJob, Random random)
{
    private const int PerSecond = 50;

    private readonly BacklogPace pace = new(PerSecond, random);

    public string Topic => topic;

    public DeliveryLedger Ledger { get; } = new(topic, readAhead: 100, hasSpool, startJob);

    /// <summary>All go by the ledger's queue, which keeps them in order.</summary>
    public void Add(byte[] payload, long nowMs)
    {
        KeptMessage entry = Ledger.Add(topic, payload, retain: false, nowMs);
        Ledger.Failed(entry, tries: 0);
    }

    public KeptMessage? Next(long nowMs) => pace.Allows(nowMs) ? Ledger.Next : null;

    public void Connected(BrokerLimits limits, long nowMs) => pace.Connected(limits, Ledger.HasBacklog, nowMs);

    public void Take(KeptMessage entry, long nowMs)
    {
        Ledger.Take(entry);
        pace.NoteSent(nowMs);
    }

    /// <summary>False if the event is given up.</summary>
    public bool Settle(KeptMessage entry, SendOutcome outcome, long sentMs, long nowMs)
    {
        if (outcome is SendOutcome.Cut or SendOutcome.OverQuota or SendOutcome.Unanswered)
        {
            pace.BackOff(sentMs, nowMs);
            Ledger.Failed(entry, tries: 0);
            return true;
        }

        pace.Resume(nowMs);
        if (outcome == SendOutcome.Accepted)
        {
            Ledger.Delivered(entry);
        }
        else
        {
            Ledger.Reject(entry);
        }

        return outcome == SendOutcome.Accepted;
    }
}
