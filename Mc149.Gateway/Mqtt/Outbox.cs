using Mc149.Gateway.Diagnostics;
using Mc149.Gateway.Linux;
using Mc149.Gateway.Storage;
using Mc149.Protocol.Portable.Telemetry;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Mqtt;

/// <summary>
/// Everything on its way to the broker. A message is written on the caller's thread if the socket has room,
/// and queued if not, so no caller ever waits. Positions that stay unacknowledged for a second go to the backlog.
/// </summary>
internal sealed class Outbox(Topics topics, Backlog backlog, HostAlarms alarms)
{
    private const long OverdueMs = 1000;
    private const int MaxLive = 4096;
    private const int MaxReplies = 16_384;

    private readonly object gate = new();

    // In order of precedence. The last two share half of the window, so that live data always has room.
    private readonly Queue<Message> live = new();
    private readonly Queue<Message> replies = new();
    private readonly Queue<Message> replays = new();

    private readonly Dictionary<ushort, Message> inFlight = [];
    private readonly Queue<Message> unsettledPositions = new();
    private MqttSession? session;
    private int secondaryInFlight;

    private enum Kind
    {
        /// <summary>Worthless when late; QoS 0.</summary>
        Passing,

        /// <summary>Sent afresh at each connection.</summary>
        State,
        Position,
        Reply,
        Replay,
    }

    public void Connected(MqttSession connected)
    {
        lock (gate)
        {
            session = connected;
            Pump();
        }
    }

    public void Disconnected()
    {
        lock (gate)
        {
            session = null;
            foreach (Message message in inFlight.Values.Concat(replays))
            {
                Settle(message, accepted: false);
            }

            inFlight.Clear();
            replays.Clear();
            secondaryInFlight = 0;
            KeepLive(message => message.Kind != Kind.State);
            Monitor.PulseAll(gate);
        }
    }

    public void SendPassing(string topic, byte[] payload) => Enqueue(live, new Message(Kind.Passing, topic, payload, false));

    public void SendState(string topic, byte[] payload, bool retain = true) => Enqueue(live, new Message(Kind.State, topic, payload, retain));

    public void SendPosition(byte[] payload, bool retain) => Enqueue(live, new Message(Kind.Position, topics.Name(Topic.Position), payload, retain));

    public void SendReply(byte[] payload, ReplyRoute? route) =>
        Enqueue(replies, new Message(Kind.Reply, route?.Topic ?? topics.Reply, payload, false) { CorrelationData = route?.CorrelationData });

    /// <summary>False if there is no connection.</summary>
    public bool SendBacklog(BacklogBatch batch)
    {
        lock (gate)
        {
            if (session == null)
            {
                return false;
            }

            batch.Payloads.ForEach(payload => replays.Enqueue(new Message(Kind.Replay, topics.Backlog, payload, false) { Batch = batch }));
            Pump();
            return true;
        }
    }

    public void Acknowledged(MqttPubAckPacket answer)
    {
        // "No subscribers" is a success too.
        bool accepted = answer.ReasonCode < MqttPubAckReasonCode.UnspecifiedError;
        lock (gate)
        {
            if (!inFlight.Remove(answer.PacketIdentifier, out Message? message))
            {
                return;
            }

            Settle(message, accepted);
            secondaryInFlight -= message.IsSecondary ? 1 : 0;
            if (message.Kind is Kind.Position or Kind.Replay && !accepted)
            {
                alarms.Raise(Alarms.PublishDenied, $"the broker refuses positions under {topics.Root}: {answer.ReasonCode}. Check its access list.");
            }
            else if (message.Kind == Kind.Replay || (message.Kind == Kind.Position && backlog.Count == 0))
            {
                alarms.Clear(Alarms.PublishDenied);
            }

            Pump();
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>Call at least twice a second.</summary>
    public void Sweep(long nowMs)
    {
        lock (gate)
        {
            while (unsettledPositions.TryPeek(out Message? oldest) && oldest.IsSettled)
            {
                unsettledPositions.Dequeue();
            }

            if (IsOverdue(unsettledPositions, nowMs) || IsOverdue(live, nowMs))
            {
                SpoolUnsettled();
            }

            Pump();
        }
    }

    /// <summary>Gives what is on its way a moment to arrive, and spools the rest. True if all arrived.</summary>
    public bool Close(int timeoutMs)
    {
        long deadlineMs = HostClock.SteadyMs + timeoutMs;
        lock (gate)
        {
            while (session != null && inFlight.Count + live.Count + replies.Count > 0 && HostClock.SteadyMs < deadlineMs)
            {
                Monitor.Wait(gate, 50);
            }

            SpoolUnsettled();
            bool arrived = session != null && inFlight.Count + live.Count == 0;
            session = null;
            return arrived;
        }
    }

    private static bool IsOverdue(Queue<Message> queue, long nowMs) => queue.TryPeek(out Message? oldest) && nowMs - oldest.BornMs >= OverdueMs;

    private void Settle(Message message, bool accepted)
    {
        message.IsSettled |= accepted;
        message.Batch?.Settle(accepted);

        // Once more, on the usual topic, and no more: the reply itself may be what the broker refused or hung up on.
        if (!accepted && message is { Kind: Kind.Reply, IsRepeat: false })
        {
            replies.Enqueue(message with { Topic = topics.Reply, IsRepeat = true });
        }
    }

    // All at once, the young with the overdue: that makes one write to the card for each second or so.
    private void SpoolUnsettled()
    {
        backlog.Add([.. unsettledPositions.Where(message => !message.IsSettled).Select(message => message.Payload)]);
        unsettledPositions.Clear();
        Message[] states = [.. live.Where(message => message.Kind == Kind.State).Reverse().DistinctBy(message => message.Topic).Reverse()];
        live.Clear();
        foreach (Message state in states)
        {
            state.BornMs = HostClock.SteadyMs;
            live.Enqueue(state);
        }
    }

    private void KeepLive(Func<Message, bool> keep)
    {
        for (int left = live.Count; left > 0; left--)
        {
            Message message = live.Dequeue();
            if (keep(message))
            {
                live.Enqueue(message);
            }
        }
    }

    private void Enqueue(Queue<Message> queue, Message message)
    {
        lock (gate)
        {
            if ((message.Kind == Kind.State && session == null) || (message.Kind == Kind.Reply && replies.Count >= MaxReplies))
            {
                return;
            }

            queue.Enqueue(message);
            if (message.Kind == Kind.Position)
            {
                unsettledPositions.Enqueue(message);
            }

            Pump();
            if (live.Count > MaxLive)
            {
                SpoolUnsettled();
            }
        }
    }

    private void Pump()
    {
        while (session != null && inFlight.Count < session.Window)
        {
            bool secondaryMayGo = secondaryInFlight < Math.Max(1, session.Window / 2);
            Queue<Message> queue = live.Count > 0 || !secondaryMayGo ? live : replies.Count > 0 ? replies : replays;
            if (queue.Count == 0 || !session.HasRoom)
            {
                return;
            }

            Send(session, queue.Dequeue());
        }
    }

    private void Send(MqttSession through, Message message)
    {
        if (!through.Takes(message.Topic, message.Payload.Length + (message.CorrelationData?.Length ?? 0)))
        {
            Settle(message, accepted: false);
            return;
        }

        var packet = new MqttPublishPacket { Topic = message.Topic, PayloadSegment = message.Payload, Retain = message.Retain, CorrelationData = message.CorrelationData };
        if (message.Kind != Kind.Passing)
        {
            packet.QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce;
            do
            {
                packet.PacketIdentifier = through.NextPacketId();
            }
            while (!inFlight.TryAdd(packet.PacketIdentifier, message));
            secondaryInFlight += message.IsSecondary ? 1 : 0;
        }

        through.Send(packet);
    }

    private sealed record Message(Kind Kind, string Topic, byte[] Payload, bool Retain)
    {
        public long BornMs { get; set; } = HostClock.SteadyMs;

        public byte[]? CorrelationData { get; init; }

        public BacklogBatch? Batch { get; init; }

        public bool IsRepeat { get; init; }

        public bool IsSettled { get; set; }

        public bool IsSecondary => Kind is Kind.Reply or Kind.Replay;
    }
}
