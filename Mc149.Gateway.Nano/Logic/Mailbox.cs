using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>
/// All that passes between the core's thread and the network's. No queue grows, and no call waits.
/// A lock is costly on the interpreter, so none is taken only to find a queue empty.
/// </summary>
internal sealed class Mailbox(Topics topics, int backlogCapacity)
{
    private const long OverdueMs = 1000;

    // A broker may hang up on a topic that its policy lacks, and the backlog waits behind these.
    private const int MostReturns = 4;
    private const int MostEvents = 64;

    // Above the usual size of each, with its head in the queue.
    private const int PositionBytes = 240;
    private const int EventBytes = 128;

    // For the connection, the messages in flight, a command and the garbage between two collections.
    private const int WorkingBytes = 64 * 1024;
    private const int LeastQueueBytes = 8 * 1024;

    // The interpreter has no array of over 786,420 bytes, however large its heap.
    private const int MostPositions = 3250;

    public readonly PayloadQueue Backlog = new(topics.Backlog, backlogCapacity, int.MaxValue);
    public readonly PayloadQueue Replies = new(topics.Reply, MostEvents, MostReturns);
    public readonly PayloadQueue Events = new(topics.Event, MostEvents, MostReturns);
    public readonly PayloadQueue ClockRows = new(topics.TimeStats, MostEvents, MostReturns);

    // The network's thread keeps these two, and the core's makes alarms of them.
    public readonly BacklogProgress Progress = new();
    public readonly DesiredFallback Fallback = new();

    /// <summary>Set by the core's thread, for the network's.</summary>
    public bool IsMetered;

    /// <summary>The last position with a fix, for a broker that has forgotten it.</summary>
    public MqttMessage? LastKnownPlace;

    private readonly object gate = new();
    private readonly RingBuffer incoming = new(8);
    private readonly RingBuffer live = new(32);
    private bool hasConnected;

    // The newest, for however long it must wait: on a metered link the next may be a quarter of an hour away.
    private MqttMessage? health;

    public bool IsOverflowing => Backlog.IsOverflowing || Events.IsOverflowing || ClockRows.IsOverflowing;

    /// <summary>Gives the queues their memory, and tells how many positions will surely fit.</summary>
    public int Allocate(int freeHeapBytes)
    {
        int spareBytes = freeHeapBytes - Least(WorkingBytes, freeHeapBytes - LeastQueueBytes);
        int bytesEach = Least(MostEvents * EventBytes, spareBytes / 8);
        Replies.Allocate(bytesEach);
        Events.Allocate(bytesEach);
        ClockRows.Allocate(bytesEach);
        int positions = Least(Least(backlogCapacity, MostPositions), (spareBytes - (3 * bytesEach)) / PositionBytes);
        Backlog.Allocate(positions * PositionBytes);
        return positions;
    }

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
        if (incoming.Count == 0)
        {
            return null;
        }

        lock (gate)
        {
            return incoming.Take();
        }
    }

    public void NoteConnection()
    {
        // The core writes a new one for each connection.
        health = null;
        hasConnected = true;
    }

    /// <summary>True after a new connection.</summary>
    public bool TakeConnection()
    {
        if (!hasConnected)
        {
            return false;
        }

        hasConnected = false;
        return true;
    }

    public void Post(PayloadQueue queue, byte[] payload, int count)
    {
        lock (gate)
        {
            queue.Add(payload, count);
        }
    }

    public void PostHealth(MqttMessage message)
    {
        lock (gate)
        {
            health = message;
        }
    }

    public void PostLive(MqttMessage message)
    {
        lock (gate)
        {
            if (live.IsFull)
            {
                Shelve(live.Take()!);
            }

            live.Add(message);
            if (message.Retain && message.Queue == Backlog)
            {
                LastKnownPlace = message;
            }
        }
    }

    /// <summary>Moves positions that have waited a second to the backlog. Other late data is worthless.</summary>
    public void Sweep(long nowMs)
    {
        if (live.Count == 0)
        {
            return;
        }

        lock (gate)
        {
            while (live.Count > 0 && nowMs - live.At(0).BornMs >= OverdueMs)
            {
                Shelve(live.Take()!);
            }
        }
    }

    /// <summary>Live data first, then health, replies, events and the backlog.</summary>
    public MqttMessage? TakeOutgoing(bool maySendLive, bool mayReplay)
    {
        if (health == null && live.Count + Replies.Count + Events.Count + ClockRows.Count + Backlog.Count == 0)
        {
            return null;
        }

        lock (gate)
        {
            MqttMessage? message = maySendLive ? live.Take() : null;
            return message ?? TakeHealth() ?? Oldest(Replies) ?? Oldest(Events) ?? Oldest(ClockRows)
                ?? (mayReplay ? Oldest(Backlog) : null);
        }
    }

    /// <summary>Takes back a message that was sent but not acknowledged. Give the newest first.</summary>
    public void Return(MqttMessage message)
    {
        lock (gate)
        {
            message.Queue?.Return(message);
        }
    }

    private static int Least(int one, int other) => one < other ? one : other;

    private static MqttMessage? Oldest(PayloadQueue queue) => queue.Count > 0 ? queue.Take() : null;

    private static void Shelve(MqttMessage message) => message.Queue?.Add(message.Payload, message.Payload.Length);

    private MqttMessage? TakeHealth()
    {
        MqttMessage? taken = health;
        health = null;
        return taken;
    }
}
