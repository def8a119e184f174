namespace Mc149.Gateway.Broker.Delivery;

/// <summary>What waits for the socket, but for the backlog. States go first, then live data, then replies.</summary>
internal sealed class SendQueue
{
    private const long StaleMs = 1000;
    private const int MostLive = 4096;
    private const int MostReplies = 16_384;

    private readonly List<Message> states = [];
    private readonly Queue<Message> live = new();
    private readonly Queue<Message> replies = new();

    // What the broker should end up retaining, by topic.
    private readonly Dictionary<string, Message> newest = [];

    public bool IsEmpty => states.Count + live.Count + replies.Count == 0;

    public void Add(Message message)
    {
        if (message.Kind == MessageKind.State || message.Retain)
        {
            states.Remove(newest.GetValueOrDefault(message.Topic, message));
            newest[message.Topic] = message;
        }

        if (message.Kind == MessageKind.State)
        {
            states.Add(message);
        }
        else if (message.Kind != MessageKind.Reply)
        {
            live.Enqueue(message);
        }
        else if (replies.Count < MostReplies)
        {
            replies.Enqueue(message);
        }
    }

    /// <summary>Takes back a state or a reply, unless a newer state has taken its place.</summary>
    public void Retry(Message message, long notBeforeMs)
    {
        message.NotBeforeMs = notBeforeMs;
        if (message.Kind == MessageKind.Reply || newest.GetValueOrDefault(message.Topic) == message)
        {
            Add(message);
        }
    }

    public Message? Next(bool withReplies, long nowMs)
    {
        foreach (Message state in states)
        {
            if (nowMs >= state.NotBeforeMs)
            {
                return state;
            }
        }

        return live.TryPeek(out Message? next) ? next
            : withReplies && replies.TryPeek(out next) && nowMs >= next.NotBeforeMs ? next
            : null;
    }

    public Message? WaitingState(string topic) => states.Find(state => state.Topic == topic);

    /// <summary>Takes out what <see cref="Next"/> gave.</summary>
    public void Take(Message message)
    {
        if (message.Kind == MessageKind.State)
        {
            states.Remove(message);
        }
        else
        {
            (message.Kind == MessageKind.Reply ? replies : live).TryDequeue(out _);
        }
    }

    /// <summary>Takes out the next message that has waited too long to pass for live.</summary>
    public Message? TakeStale(long nowMs) =>
        live.TryPeek(out Message? oldest)
        && (nowMs - Math.Max(oldest.BornMs, oldest.NotBeforeMs) >= StaleMs || live.Count > MostLive)
            ? live.Dequeue()
            : null;

    public void ForgetStates() => states.Clear();
}
