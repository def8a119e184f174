using Mc149.Gateway.Broker.Delivery;

namespace Mc149.Gateway.Tests.Delivery.Simulation;

/// <summary>One connection. Like TCP it keeps each direction in order, and loses only by ending.</summary>
internal sealed class FakeLink(World world, Dispatcher dispatcher, BrokerLimits limits)
{
    private readonly Timeline time = world.Time;
    private long lastWriteMs = world.Time.NowMs;
    private long upMs;
    private long downMs;
    private long ackMs;
    private int unanswered;
    private bool isDeaf;
    private bool isHole;

    public BrokerLimits Terms => limits;

    public long OpenedMs { get; } = world.Time.NowMs;

    public bool MissesKeepAlive => !isHole && !isDeaf && time.NowMs - lastWriteMs > limits.KeepAliveMs * 1.5;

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
        Up(() =>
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

            Answer(packetId, verdict);
        });
    }

    public void Ping() => Up(() => Down(ref downMs, 0, () => dispatcher.Ponged(time.NowMs)));

    /// <summary>The broker or the network ends it.</summary>
    public void Reset()
    {
        isDeaf = true;
        Down(ref downMs, 0, () => world.Disconnect());
    }

    private void Answer(ushort packetId, SendOutcome verdict)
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
                dispatcher.Answered(packetId, verdict, $"{verdict}", time.NowMs);
            });
        }
    }

    private void Up(Action arrive)
    {
        lastWriteMs = time.NowMs;
        upMs = Math.Max(upMs, time.NowMs + (world.Weather.RoundTripMs / 2));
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
        lastMs = Math.Max(lastMs, time.NowMs + delayMs + (world.Weather.RoundTripMs / 2));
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
