using Mc149.Gateway.Broker.Delivery;

namespace Mc149.Gateway.Tests.Delivery.Simulation;

/// <summary>One connection. Like TCP it keeps each direction in order, and loses only by ending.</summary>
internal sealed class FakeLink(World world, Dispatcher dispatcher, BrokerLimits limits)
{
    private const int PingBytes = 2;
    private const int SegmentBytes = 1400;

    private readonly Timeline time = world.Time;

    // Of the positions at QoS 0 since the last ping.
    private readonly HashSet<string> unconfirmedTopics = [];
    private long lastWriteMs = world.Time.NowMs;
    private long upBusyMs;
    private long downBusyMs;
    private long upMs;
    private long downMs;
    private long ackMs;
    private int unanswered;
    private bool isDeaf;
    private bool isHole;

    public BrokerLimits Terms => limits;

    public long OpenedMs { get; } = world.Time.NowMs;

    public bool MissesKeepAlive =>
        !isHole && !isDeaf && time.NowMs - Math.Max(lastWriteMs, upBusyMs) > limits.KeepAliveMs * 1.5;

    private bool IsOpen => world.Link == this;

    public void Write(Message message, ushort packetId, bool retain)
    {
        Audit.Require(message.PacketBytes <= limits.MaxPacketBytes, "a packet is over the stated size");
        bool isOffered = (limits.Retains || !retain) && (limits.Acknowledges || packetId == 0);
        Audit.Require(isOffered, "a feature is used that is not offered");
        string topic = message.Topic;
        int bytes = message.PacketBytes;
        byte[] payload = message.Payload;
        long? position = topic.Contains("/position", StringComparison.Ordinal) ? Audit.NumberOf(payload) : null;
        bool isEvent = message is KeptMessage && position == null;
        unanswered += packetId == 0 ? 0 : 1;
        Audit.Require(limits.ReceiveMaximum == 0 || unanswered <= limits.ReceiveMaximum, "Receive Maximum is passed");
        Up(bytes, () =>
        {
            bool canRefuse = packetId != 0 || (position == null && !isEvent);
            bool isFree = world.Weather.LimitsRetains && !(retain && position != null);
            SendOutcome verdict = isFree
                ? SendOutcome.Accepted
                : world.Broker.Judge(topic, bytes, position, canRefuse, world.Weather, time.NowMs);
            if (verdict == SendOutcome.Accepted)
            {
                world.NoteReceived(topic, position, retain);
            }

            if (verdict == SendOutcome.Accepted && isEvent)
            {
                world.Events.NoteReceived(topic, payload);
            }

            Answer(packetId, verdict, position == null ? null : topic);
        });
    }

    public void Ping() => Up(PingBytes, () =>
    {
        string[] confirmed = [.. unconfirmedTopics];
        unconfirmedTopics.Clear();
        Down(ref downMs, 0, () =>
        {
            Array.ForEach(confirmed, NoteConfirmed);
            dispatcher.Ponged(time.NowMs);
        });
    });

    /// <summary>The broker or the network ends it.</summary>
    public void Reset()
    {
        isDeaf = true;
        Down(ref downMs, 0, () => world.Disconnect());
    }

    /// <summary>It ends at once, and what is on its way never arrives.</summary>
    public void Cut()
    {
        isDeaf = true;
        world.Disconnect();
    }

    /// <summary>The broker sends a message, behind which all its answers wait.</summary>
    public void SendDown(int bytes)
    {
        for (int left = bytes; left > 0; left -= SegmentBytes)
        {
            downBusyMs = Math.Max(downBusyMs, time.NowMs) + MsFor(Math.Min(left, SegmentBytes));
            Down(ref downMs, 0, () => dispatcher.Heard(time.NowMs));
        }
    }

    private void NoteConfirmed(string positionTopic) =>
        world.Audit.NoteProgress(positionTopic.EndsWith("backlog", StringComparison.Ordinal), time.NowMs);

    private long MsFor(int bytes) => world.Weather.BitsPerSecond is > 0 and int rate ? 8000L * bytes / rate : 0;

    private void Answer(ushort packetId, SendOutcome verdict, string? positionTopic)
    {
        if (verdict == SendOutcome.HungUpOn)
        {
            Reset();
        }
        else if (packetId != 0 && verdict == SendOutcome.Unanswered)
        {
            unanswered--;
        }
        else if (packetId != 0)
        {
            Down(ref ackMs, world.Weather.AckDelayMs, () =>
            {
                unanswered--;
                if (verdict == SendOutcome.Accepted && positionTopic != null)
                {
                    NoteConfirmed(positionTopic);
                }

                dispatcher.Answered(packetId, verdict, $"{verdict}", time.NowMs);
            });
        }
        else if (verdict == SendOutcome.Accepted && positionTopic != null)
        {
            unconfirmedTopics.Add(positionTopic);
        }
    }

    private void Up(int bytes, Action arrive)
    {
        lastWriteMs = time.NowMs;
        upBusyMs = Math.Max(upBusyMs, time.NowMs) + MsFor(bytes);
        upMs = Math.Max(upMs, upBusyMs + (world.Weather.RoundTripMs / 2));
        time.At(upMs, () =>
        {
            isHole |= world.Weather.Swallows;
            if (!isDeaf && !isHole)
            {
                arrive();
            }
        });
    }

    private void Down(ref long lastMs, int delayMs, Action arrive)
    {
        lastMs = Math.Max(lastMs, Math.Max(time.NowMs + delayMs, downBusyMs) + (world.Weather.RoundTripMs / 2));
        time.At(lastMs, () =>
        {
            isHole |= world.Weather.Swallows;
            if (IsOpen && !isHole)
            {
                arrive();
            }
        });
    }
}
