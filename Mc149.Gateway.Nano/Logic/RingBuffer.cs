namespace Mc149.Gateway.Nano.Logic;

/// <summary>A short queue of messages. Its owner locks it.</summary>
internal sealed class RingBuffer(int capacity)
{
    public int Count;

    private readonly MqttMessage?[] messages = new MqttMessage?[capacity];
    private int head;

    public bool IsFull => Count == messages.Length;

    public MqttMessage At(int index) => messages[(head + index) % messages.Length]!;

    /// <summary>False if there is no room.</summary>
    public bool Add(MqttMessage message)
    {
        if (Count == messages.Length)
        {
            return false;
        }

        messages[(head + Count) % messages.Length] = message;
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
