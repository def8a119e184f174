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
    public PayloadQueue? Home;

    /// <summary>The id under which it is in flight.</summary>
    public int Id;

    public bool IsDelivered;

    /// <summary>How many connections have ended with it in flight.</summary>
    public int Returns;
}
