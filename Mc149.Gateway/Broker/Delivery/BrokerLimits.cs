namespace Mc149.Gateway.Broker.Delivery;

/// <summary>What a broker allows on one connection.</summary>
internal sealed record BrokerLimits
{
    public bool IsMqtt5 { get; init; } = true;

    /// <summary>Whether it takes QoS 1.</summary>
    public bool Acknowledges { get; init; } = true;

    public bool Retains { get; init; } = true;

    public bool HasWill { get; init; } = true;

    /// <summary>Whether the connection was made for a metered link.</summary>
    public bool IsMetered { get; init; }

    /// <summary>How many messages may be unanswered; 0 if it does not say.</summary>
    public int ReceiveMaximum { get; init; }

    public long MaxPacketBytes { get; init; } = long.MaxValue;

    public int KeepAliveMs { get; init; } = 20_000;

    /// <summary>How long it took to answer CONNECT: the first measure of the round trip.</summary>
    public long ConnectMs { get; init; }

    public string Version => IsMqtt5 ? "5" : "3.1.1";

    /// <summary>What a gateway loses under these limits, a sentence each.</summary>
    public IEnumerable<string> Shortfalls()
    {
        if (!Acknowledges)
        {
            yield return "the broker takes only QoS 0, so it cannot confirm delivery: "
                + "positions outlast a broken link, but one that it refuses or discards is lost unseen.";
        }
        else if (!IsMqtt5)
        {
            yield return "MQTT 3.1.1 cannot report a refusal, so the broker cannot confirm delivery: "
                + "a position that its access list denies may be lost unseen.";
        }

        if (!Retains)
        {
            yield return "the broker retains nothing, so a new subscriber gets no status, health or last known place "
                + "until the next is sent.";
        }

        if (!HasWill)
        {
            yield return "the broker refuses the last will, so status will not say offline after a crash or a lost "
                + "link. Check its access list.";
        }
    }
}
