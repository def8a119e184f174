using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Broker.Storage;
using Mc149.Gateway.Broker.Zones;
using Mc149.Gateway.Platform;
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
    private readonly GatewaySettings settings;
    private readonly Dictionary<StoredStream, SpoolKeeper> spools;
    private readonly Queue<(StoredStream Stream, DiskJob Job)> diskJobs = new();
    private readonly Queue<(StoredStream Stream, byte[] Payload)> events = new();
    private readonly ObserverList observers = [];
    private readonly ZoneSources zones;
    private readonly bool hasPulse;
    private MqttSession session;
    private int unanswered;
    private long nowMs;
    private long startUnixNs;

    public FastGateway(GatewaySettings settings)
    {
        this.settings = settings;
        topics = settings.Topics;
        var alarms = new HostAlarms(Log.Default);
        spools = StoredStream.All.ToDictionary(
            stream => stream,
            stream => new SpoolKeeper(Path.Combine(settings.StateFolder, stream.FileName), 1 << 20, alarms));
        dispatcher = new Dispatcher(topics, 200, _ => false, this, new Random(149), 0);
        GatewayOptions options = settings.CoreOptions(ModuleAccess.Passive);
        options.OnEvent = (json, count) => events.Enqueue((StoredStream.Events, json[..count]));
        options.OnTimeStats = (json, count) => dispatcher.SendEvent(StoredStream.TimeStats, json[..count], nowMs);
        options.Observer = observers;
        core = new GatewayCore(this, options, 0);
        var context = new ObserverContext(core.Settings, SetAlarm) { NoteChange = core.NoteChange };
        observers.Add(new AntennaWatch(context));
        zones = new ZoneSources(core.Settings, OwnZones.None);
        observers.Add(new TravelWatch(context, zones, json => events.Enqueue((StoredStream.Travel, json))));
        hasPulse = options.HasPulse;
        dialer = new BrokerConnector(settings.Broker, topics.Status) { IsMetered = core.IsMetered };
        Connect();
    }

    public int Positions { get; private set; }

    public bool HasRoom => true;

    /// <summary>Fetches the set that the fleet's document names.</summary>
    public void FetchZones()
    {
        var download = new SetDownload(topics.Fleet, zones.Lacking!.Set!);
        var fetcher = new SetFetcher();
        fetcher.Connected(session);
        fetcher.Add(download);
        while (download.Whole == null)
        {
            fetcher.Take(session.Receive());
        }

        zones.Take(ZoneText.OfSet(download.Whole));
    }

    /// <summary>As after a lost link, up to when the last place is retained again.</summary>
    public void Reconnect()
    {
        session.Dispose();
        dispatcher.Disconnected(SendOutcome.BrokerLeft, "", nowMs);
        Connect();
        Wait(untilMs: nowMs + 2001);
    }

    public void Play(byte[] epoch, long atMs)
    {
        Wait(untilMs: atMs);
        nowMs = Math.Max(nowMs, atMs);
        if (hasPulse)
        {
            core.Edge(startUnixNs + (nowMs * 1_000_000) + Random.Shared.Next(9000), nowMs * 1_000_000, "gpio");
        }

        core.Receive(epoch, 0, epoch.Length, nowMs * 1_000_000);
        EndTurn();
        AwaitAnswers();
    }

    public void Publish(Topic topic, byte[] json, int count, bool retain)
    {
        dispatcher.MaxDelayMs = core.MaxDelayMs;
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
        session.Add(message, packetId, retain);
    }

    public void Ping()
    {
        unanswered++;
        session.Add(MqttPingReqPacket.Instance);
    }

    public void Flush() => session.Flush();

    public void HangUp(string cause) => throw new InvalidOperationException(cause);

    public void Start(StoredStream stream, DiskJob job) => diskJobs.Enqueue((stream, job));

    public void WriteToModule(byte[] bytes, int count) => throw new InvalidOperationException("It is passive.");

    public void Reply(byte[] json, int count, object? replyTo) =>
        throw new InvalidOperationException("No command was sent.");

    public void SaveSettings(byte[] json, int count)
    {
    }

    public void OnClockSample(long edgeUnixNs, long offsetNs) => startUnixNs -= offsetNs;

    public void SetAlarm(Alarm alarm, bool isUp) => core.HostAlarms[alarm] = isUp;

    public void Say(string line)
    {
    }

    public void Dispose()
    {
        session.Dispose();
        foreach (SpoolKeeper spool in spools.Values)
        {
            spool.Dispose();
        }
    }

    private void Wait(long untilMs)
    {
        for (; nowMs + 500 < untilMs; AwaitAnswers())
        {
            nowMs += 500;
            core.Tick(nowMs * 1_000_000);
            EndTurn();
        }
    }

    // As in the service, events follow the turn that made them, since they are saved first.
    private void EndTurn()
    {
        dispatcher.MaxDelayMs = core.MaxDelayMs;
        if (dispatcher.IsAboutToPing(nowMs))
        {
            core.PublishWhatIsNearlyDue(nowMs * 1_000_000);
        }

        while (events.TryDequeue(out (StoredStream Stream, byte[] Payload) next))
        {
            dispatcher.SendEvent(next.Stream, next.Payload, nowMs);
        }

        dispatcher.Tick(nowMs);
    }

    [MemberNotNull(nameof(session))]
    private void Connect()
    {
        session = dialer.Open();
        session.Subscribe(Uplink.SubscriptionsOf(settings));
        session.Subscribe([topics.FleetDesired, topics.Desired]);
        unanswered = 2;
        dispatcher.MaxDelayMs = core.MaxDelayMs;
        dispatcher.Connected(session.Limits, nowMs);
        if (core.Link == LinkState.Down)
        {
            core.PortOpened(nowMs * 1_000_000);
        }

        core.BrokerConnected(nowMs * 1_000_000);

        // What the broker retains comes before the answers to status and health, for which the clock must move.
        Wait(untilMs: nowMs + 501);
    }

    private void AwaitAnswers()
    {
        while (diskJobs.TryDequeue(out (StoredStream Stream, DiskJob Job) next))
        {
            dispatcher.DiskDone(next.Stream, spools[next.Stream].Do(next.Job), nowMs);
        }

        while (unanswered > 0)
        {
            MqttPacket packet = session.Receive();
            unanswered -= packet is MqttPublishPacket or MqttUnsubAckPacket ? 0 : 1;
            if (packet is MqttPubAckPacket answer)
            {
                dispatcher.Answered(answer.PacketIdentifier, SendOutcome.Accepted, "", nowMs);
            }
            else if (packet is MqttPingRespPacket)
            {
                dispatcher.Ponged(nowMs);
            }
            else if (packet is MqttPublishPacket message && message.Topic == topics.FleetDesired)
            {
                byte[] document = message.Payload.ToArray();
                core.Desire(document, 0, document.Length, isFleets: true, nowMs * 1_000_000);
            }
        }
    }
}
