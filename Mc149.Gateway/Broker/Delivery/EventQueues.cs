namespace Mc149.Gateway.Broker.Delivery;

/// <summary>A queue for each kind of spool but the positions', in order of precedence.</summary>
internal sealed class EventQueues
{
    private readonly EventQueue[] queues;

    public EventQueues(Topics topics, Func<SpoolKind, bool> hasSpool, IDeliveryHost host, Random random)
    {
        queues = [
            QueueFor(SpoolKind.Events, topics.Event),
            QueueFor(SpoolKind.Travel, topics.Travel),
            QueueFor(SpoolKind.TimeStats, topics.TimeStats),
        ];

        EventQueue QueueFor(SpoolKind kind, string topic) =>
            new(topic, hasSpool(kind), job => host.Start(kind, job), random);
    }

    public IEnumerable<DeliveryLedger> Ledgers => queues.Select(queue => queue.Ledger);

    public EventQueue this[SpoolKind kind] => queues[(int)kind - 1];

    public void Connected(BrokerLimits limits, long nowMs) =>
        Array.ForEach(queues, queue => queue.Connected(limits, nowMs));

    public KeptMessage? Next(long nowMs)
    {
        KeptMessage? next = null;
        foreach (EventQueue queue in queues)
        {
            next ??= queue.Next(nowMs);
        }

        return next;
    }

    /// <summary>Null for a message that is no event.</summary>
    public EventQueue? Of(Message message)
    {
        foreach (EventQueue queue in queues)
        {
            if (message is KeptMessage && message.Topic == queue.Topic)
            {
                return queue;
            }
        }

        return null;
    }
}
