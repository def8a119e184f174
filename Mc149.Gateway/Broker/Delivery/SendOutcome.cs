namespace Mc149.Gateway.Broker.Delivery;

/// <summary>What became of one attempt to send a message.</summary>
internal enum SendOutcome
{
    Accepted,
    Denied,
    OverQuota,
    TooLarge,

    /// <summary>Its deadline passed on a link that works: the broker discarded it.</summary>
    Unanswered,

    /// <summary>The broker hangs up when it gets this message.</summary>
    HungUpOn,

    /// <summary>The connection ended, through no fault of this message.</summary>
    Cut,

    /// <summary>The broker ended the connection for a reason of its own, such as a shutdown.</summary>
    BrokerLeft,
}
