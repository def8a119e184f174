namespace Mc149.Gateway.Dashboard.Forwarding;

/// <summary>Fills one target's queue from what the history takes in, within the same transaction.</summary>
internal interface IForwardSource
{
    ForwardQueue Queue { get; }

    /// <summary>The order up to which a lane may be sent now.</summary>
    long ReadyThrough(string lane);

    /// <summary>Whether no more will come for a lane, so that its refusal is for good.</summary>
    bool IsRetired(string lane);

    /// <summary>Queues what has fallen due.</summary>
    void Tick(long nowUnixMs);
}
