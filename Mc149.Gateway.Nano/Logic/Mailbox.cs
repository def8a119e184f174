using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>All that passes between the core's thread and the network's. No queue grows, and no call waits.</summary>
internal sealed class Mailbox(Topics topics, int backlogCapacity)
{
    private const long OverdueMs = 1000;

    // A broker may hang up on a topic that its policy lacks, and the backlog waits behind these.
    private const int MostReturns = 4;

    private readonly object gate = new();
    private readonly RingBuffer incoming = new(8);
    private readonly RingBuffer live = new(32);
    private readonly RingBuffer replies = new(48);
    private readonly RingBuffer events = new(64);
    private readonly RingBuffer clockRows = new(64);
    private readonly RingBuffer backlog = new(backlogCapacity);
    private bool hasConnected;

    public int Queued => backlog.Count;

    public int Dropped;

    /// <summary>Events, rows of the clock's record and replies that were given up.</summary>
    public int Skipped;

    /// <summary>From the first dropped position until the backlog has drained.</summary>
    public bool IsOverflowing;

    /// <summary>Set by the core's thread, for the network's.</summary>
    public bool IsMetered;

    /// <summary>The last position with a fix, for a broker that has forgotten it.</summary>
    public MqttMessage? LastKnownPlace;

    /// <summary>False if the core's thread is behind.</summary>
    public bool Deliver(MqttMessage message)
    {
        lock (gate)
        {
            return incoming.Add(message);
        }
    }

    public MqttMessage? TakeIncoming()
    {
        lock (gate)
        {
            return incoming.Take();
        }
    }

    public void NoteConnection()
    {
        lock (gate)
        {
            hasConnected = true;
        }
    }

    /// <summary>True once for each new connection.</summary>
    public bool TakeConnection()
    {
        lock (gate)
        {
            bool connected = hasConnected;
            hasConnected = false;
            return connected;
        }
    }

    public void Post(MqttMessage message)
    {
        lock (gate)
        {
            if (message.Topic == topics.Reply)
            {
                Skipped += replies.Add(message) ? 0 : 1;
                return;
            }

            if (QueueOf(message) is { } queue)
            {
                Skipped += queue.Push(message) ? 0 : 1;
                return;
            }

            if (live.IsFull)
            {
                Shelve(live.Take()!);
            }

            live.Add(message);
            LastKnownPlace = message.Retain && IsPosition(message) ? message : LastKnownPlace;
        }
    }

    /// <summary>Moves positions that have waited a second to the backlog. Other late data is worthless.</summary>
    public void Sweep(long nowMs)
    {
        lock (gate)
        {
            while (live.Count > 0 && nowMs - live.At(0).BornMs >= OverdueMs)
            {
                Shelve(live.Take()!);
            }

            IsOverflowing &= backlog.Count > 0;
        }
    }

    /// <summary>Live data first, then replies, events and the backlog.</summary>
    public MqttMessage? TakeOutgoing(bool mayReplay)
    {
        lock (gate)
        {
            return live.Take() ?? replies.Take() ?? events.Take() ?? clockRows.Take()
                ?? (mayReplay ? backlog.Take() : null);
        }
    }

    /// <summary>Takes back a message that was sent but not acknowledged. Give the newest first.</summary>
    public void Return(MqttMessage message)
    {
        lock (gate)
        {
            if (QueueOf(message) is { } queue)
            {
                Skipped += ++message.Returns < MostReturns && queue.Return(message) ? 0 : 1;
            }
            else if (IsPosition(message) && !backlog.Return(ForBacklog(message)))
            {
                CountDrop();
            }
        }
    }

    private RingBuffer? QueueOf(MqttMessage message) => message.Topic == topics.Reply ? replies
        : message.Topic == topics.Event ? events
        : message.Topic == topics.TimeStats ? clockRows
        : null;

    private bool IsPosition(MqttMessage message) =>
        message.Topic == topics.Name(Topic.Position) || message.Topic == topics.Backlog;

    private MqttMessage ForBacklog(MqttMessage position) => new(topics.Backlog, position.Payload, false);

    private void Shelve(MqttMessage message)
    {
        if (IsPosition(message) && !backlog.Push(ForBacklog(message)))
        {
            CountDrop();
        }
    }

    private void CountDrop()
    {
        Dropped++;
        IsOverflowing = true;
    }
}
