namespace Mc149.Gateway.Broker.Delivery;

internal enum MessageKind
{
    /// <summary>Worthless when late; QoS 0.</summary>
    Transient,

    /// <summary>Only the newest on its topic matters, and it is sent afresh at each connection.</summary>
    State,
    Reply,

    /// <summary>A piece of the module's own stream, which is tried once.</summary>
    Raw,

    /// <summary>Kept until the broker has it, on disk if need be.</summary>
    Kept,
}

/// <summary>Something on its way to the broker.</summary>
internal class Message(MessageKind kind, string topic, byte[] payload)
{
    // The fixed header, the topic's length, the packet's id and the length of its properties.
    private const int HeaderBytes = 9;
    private const int PropertyHeaderBytes = 4;

    public MessageKind Kind => kind;

    public string Topic { get; set; } = topic;

    public byte[] Payload => payload;

    public bool Retain { get; set; }

    public byte[]? CorrelationData { get; init; }

    /// <summary>Called when the broker has accepted it. It must not wait, or call the dispatcher.</summary>
    public Action? OnAcknowledged { get; init; }

    public long BornMs { get; init; }

    public long NotBeforeMs { get; set; }

    public int Failures { get; set; }

    public int PacketBytes => HeaderBytes + Encoding.UTF8.GetByteCount(Topic) + payload.Length
        + (CorrelationData == null ? 0 : PropertyHeaderBytes + CorrelationData.Length);
}
