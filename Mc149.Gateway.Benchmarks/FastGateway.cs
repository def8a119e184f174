using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Service;
using Mc149.Gateway.Service.Observers;
using Mc149.Gateway.Service.Travel;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Telemetry;
using MQTTnet.Packets;

namespace Mc149.Gateway.Benchmarks;

/// <summary>
/// The real core, dispatcher and session on a made-up clock, which stands still while the broker answers.
/// </summary>
internal sealed class FastGateway : IGatewayHost, IDeliveryHost, IDisposable
{
    private readonly Topics topics;
    private readonly GatewayCore core;
    private readonly Dispatcher dispatcher;
    private readonly BrokerConnector dialer;
    private readonly MqttSession session;
    private readonly ObserverList observers = [];
    private readonly bool hasPulse;
    private int unanswered = 1;
    private long nowMs;
    private long startUnixNs;

    public FastGateway(GatewaySettings settings)
    {
        topics = settings.Topics;
        dispatcher = new Dispatcher(topics, 200, _ => false, this, new Random(149), 0);
        GatewayOptions options = settings.CoreOptions(ModuleAccess.Passive);
        options.OnEvent = (json, count) => dispatcher.SendEvent(StoredStream.Events, json[..count], nowMs);
        options.OnTimeStats = (json, count) => dispatcher.SendEvent(StoredStream.TimeStats, json[..count], nowMs);
        options.Observer = observers;
        core = new GatewayCore(this, options, 0);
        var context = new ObserverContext(core.Settings, SetAlarm) { NoteChange = core.NoteChange };
        observers.Add(new AntennaWatch(context));
        observers.Add(
            new TravelWatch(context, OwnZones.None, json => dispatcher.SendEvent(StoredStream.Travel, json, nowMs)));
        hasPulse = options.HasPulse;
        dialer = new BrokerConnector(settings.Broker, topics.Status) { IsMetered = core.IsMetered };
        session = dialer.Open();
        session.Subscribe(Uplink.SubscriptionsOf(settings));
        dispatcher.Connected(session.Limits, 0);
        core.PortOpened(0);
        core.BrokerConnected(0);
        AwaitAnswers();
    }

    public int Positions { get; private set; }

    public bool HasRoom => true;

    public void Play(byte[] epoch, long atMs)
    {
        for (; nowMs + 500 < atMs; AwaitAnswers())
        {
            nowMs += 500;
            core.Tick(nowMs * 1_000_000);
            dispatcher.Tick(nowMs);
        }

        nowMs = Math.Max(nowMs, atMs);
        if (hasPulse)
        {
            core.Edge(startUnixNs + (nowMs * 1_000_000) + Random.Shared.Next(9000), nowMs * 1_000_000, "gpio");
        }

        core.Receive(epoch, 0, epoch.Length, nowMs * 1_000_000);
        AwaitAnswers();
    }

    public void Publish(Topic topic, byte[] json, int count, bool retain)
    {
        if (topic == Topic.Position)
        {
            Positions++;
            dispatcher.SendPosition(json[..count], retain, nowMs);
        }
        else if (Topics.IsAcknowledged(topic))
        {
            dispatcher.SendState(topics.Name(topic), json[..count], nowMs);
        }
        else
        {
            dispatcher.SendTransient(topics.Name(topic), json[..count], nowMs);
        }
    }

    public void ReadStatus(HostStatus status)
    {
        status.BytesSent = dialer.Meter.SentBytes;
        status.BytesReceived = dialer.Meter.ReceivedBytes;
        status.MqttVersion = session.Limits.Version;
        status.CpuMillidegreesCelsius = 48_200;
        status.Members = observers.Report();
    }

    public void Write(Message message, ushort packetId, bool retain)
    {
        unanswered += packetId == 0 ? 0 : 1;
        session.Publish(message.Topic, message.Payload, packetId, retain);
    }

    public void Ping()
    {
        unanswered++;
        session.Send(MqttPingReqPacket.Instance);
    }

    public void HangUp(string cause) => throw new InvalidOperationException(cause);

    public void Start(StoredStream stream, DiskJob job) =>
        throw new InvalidOperationException("The broker did not keep up.");

    public void WriteToModule(byte[] bytes, int count) => throw new InvalidOperationException("It is passive.");

    public void Reply(byte[] json, int count, object? replyTo) =>
        throw new InvalidOperationException("No command was sent.");

    public void SaveSettings(byte[] json, int count) => throw new InvalidOperationException("No command was sent.");

    public void OnClockSample(long edgeUnixNs, long offsetNs) => startUnixNs -= offsetNs;

    public void SetAlarm(Alarm alarm, bool isUp) => core.HostAlarms[alarm] = isUp;

    public void Say(string line)
    {
    }

    public void Dispose() => session.Dispose();

    private void AwaitAnswers()
    {
        while (unanswered > 0)
        {
            MqttPacket packet = session.Receive();
            unanswered -= packet is MqttPublishPacket ? 0 : 1;
            if (packet is MqttPubAckPacket answer)
            {
                dispatcher.Answered(answer.PacketIdentifier, SendOutcome.Accepted, "", nowMs);
            }
            else if (packet is MqttPingRespPacket)
            {
                dispatcher.Ponged(nowMs);
            }
        }
    }
}
