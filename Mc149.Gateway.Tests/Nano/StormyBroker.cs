using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Nano.Logic;
using Mc149.Gateway.Tests.Delivery.Simulation;

namespace Mc149.Gateway.Tests.Nano;

/// <summary>The weather and the broker of Linux's simulation of delivery, as the firmware meets them.</summary>
internal sealed class StormyBroker(Random random) : IBroker
{
    private readonly FakeBroker judge = new(random);
    private readonly Queue<(long AtMs, MqttMessage Message, int Id)> onTheWayUp = new();
    private readonly Queue<(long AtMs, int Id)> answers = new();
    private NetworkLoop? client;
    private long nowMs;
    private int lastId;
    private bool isHole;

    public Weather Weather { get; set; } = new();

    public List<MqttMessage> Arrived { get; } = [];

    /// <summary>Those whose acknowledgement the firmware has had.</summary>
    public List<MqttMessage> Acknowledged { get; } = [];

    public bool IsConnected => client != null;

    public void Connect(NetworkLoop network, string willTopic, int keepAliveSeconds, string[] subscriptions)
    {
        client = Weather.IsDown || Weather.Swallows ? throw new IOException("no answer") : network;
        isHole = false;
    }

    public int Publish(MqttMessage message)
    {
        lastId++;
        onTheWayUp.Enqueue((nowMs + (Weather.RoundTripMs / 2), message, lastId));
        return lastId;
    }

    public void Leave() => Close();

    public void Close()
    {
        client = null;
        onTheWayUp.Clear();
        answers.Clear();
    }

    public void AdvanceTo(long timeMs)
    {
        nowMs = timeMs;
        isHole |= Weather.Swallows;
        if (Weather.IsDown)
        {
            Close();
        }

        while (!isHole && onTheWayUp.TryPeek(out var sent) && sent.AtMs <= nowMs)
        {
            onTheWayUp.Dequeue();
            Judge(sent.Message, sent.Id);
        }

        while (!isHole && answers.TryPeek(out var answer) && answer.AtMs <= nowMs)
        {
            answers.Dequeue();
            Acknowledged.Add(Arrived.FindLast(message => message.Id == answer.Id)!);
            client!.OnPublished(answer.Id, isDelivered: true);
        }
    }

    // MQTT 3.1.1 has no refusal, so a broker hangs up instead.
    private void Judge(MqttMessage message, int id)
    {
        int packetBytes = message.Payload.Length + message.Topic.Length + 7;
        SendOutcome verdict = packetBytes > Weather.Terms.MaxPacketBytes
            ? SendOutcome.TooLarge
            : judge.Judge(message.Topic, packetBytes, position: null, canRefuse: true, Weather, nowMs);
        if (verdict == SendOutcome.Accepted)
        {
            Arrived.Add(message);
            if (message.IsAcknowledged)
            {
                answers.Enqueue((nowMs + Weather.AckDelayMs + (Weather.RoundTripMs / 2), id));
            }
        }
        else if (verdict != SendOutcome.Unanswered)
        {
            Close();
        }
    }
}
