namespace Mc149.Gateway.Nano.Logic;

/// <summary>A message to or from the broker.</summary>
internal sealed class MqttMessage(string topic, byte[] payload, bool retain)
{
    public string Topic => topic;

    public byte[] Payload => payload;

    public bool Retain => retain;

    public bool IsAcknowledged { get; init; } = true;

    public long BornMs { get; init; }

    /// <summary>The id under which it is in flight.</summary>
    public int Id;

    public bool IsDelivered;

    /// <summary>How many connections have ended with it in flight.</summary>
    public int Returns;
}

/// <summary>A queue of fixed size. Its owner locks it.</summary>
internal sealed class RingBuffer(int capacity)
{
    private readonly MqttMessage?[] messages = new MqttMessage?[capacity];
    private int head;

    public int Count;

    public bool IsFull => Count == messages.Length;

    public MqttMessage At(int index) => messages[(head + index) % messages.Length]!;

    /// <summary>False if there is no room.</summary>
    public bool Add(MqttMessage message)
    {
        if (IsFull)
        {
            return false;
        }

        messages[(head + Count++) % messages.Length] = message;
        return true;
    }

    /// <summary>Adds a message even if the queue is full. False if the oldest had to go for it.</summary>
    public bool Push(MqttMessage message)
    {
        bool hadRoom = !IsFull || Take() == null;
        Add(message);
        return hadRoom;
    }

    /// <summary>Puts a message back in front. False if there is no room.</summary>
    public bool Return(MqttMessage message)
    {
        if (IsFull)
        {
            return false;
        }

        head = (head + messages.Length - 1) % messages.Length;
        messages[head] = message;
        Count++;
        return true;
    }

    public MqttMessage? Take()
    {
        if (Count == 0)
        {
            return null;
        }

        MqttMessage? message = messages[head];
        messages[head] = null;
        head = (head + 1) % messages.Length;
        Count--;
        return message;
    }
}
