namespace Mc149.Gateway.Broker.Delivery;

/// <summary>Messages that wait to share one write, since its headers cost more than a position does.</summary>
internal sealed class WriteBatch
{
    private readonly List<Message> held = [];

    public int Count => held.Count;

    public long DueMs { get; private set; } = long.MaxValue;

    public void Add(Message message, long latestMs)
    {
        if (message.Retain)
        {
            // Only the newest on a topic is to be retained, and some brokers refuse two at once.
            held.RemoveAll(earlier => earlier.Kind == MessageKind.State && earlier.Topic == message.Topic);
            foreach (Message earlier in held.Where(earlier => earlier.Topic == message.Topic))
            {
                earlier.Retain = false;
            }
        }

        held.Add(message);
        Hasten(latestMs);
    }

    public void Hasten(long latestMs)
    {
        if (held.Count > 0)
        {
            DueMs = Math.Min(DueMs, latestMs);
        }
    }

    /// <summary>In the order in which they came.</summary>
    public Message[] TakeAll()
    {
        Message[] all = [.. held];
        held.Clear();
        DueMs = long.MaxValue;
        return all;
    }
}
