namespace Mc149.Gateway.Nano.Logic;

/// <summary>A message to or from the broker.</summary>
internal sealed class MqttMessage(string topic, byte[] payload, bool retain)
{
    public readonly string Topic = topic;
    public readonly byte[] Payload = payload;
    public readonly bool Retain = retain;

    public bool IsAcknowledged = true;

    public long BornMs;

    /// <summary>Where it waits if it cannot be sent now. Null if it is worthless by then.</summary>
    public PayloadQueue? Queue;

    /// <summary>The id under which it is in flight.</summary>
    public int Id;

    public bool IsReplayed;

    /// <summary>Set once a later message has been acknowledged before it.</summary>
    public long GivenUpAtMs = long.MaxValue;

    /// <summary>How often it has been sent in vain.</summary>
    public int Returns;
}
