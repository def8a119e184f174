using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.HomeAssistant;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Broker.Storage;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Service;

/// <summary>The gateway's side of the broker: which topic each payload goes to, and what each arrival means.</summary>
internal sealed class Uplink : IBrokerListener, IDisposable
{
    // Some 20,000 events.
    private const long EventSpoolBytes = 2_000_000;
    // Some two months of minutes.
    private const long RecordSpoolBytes = 20_000_000;
    private const long RenewAfterMs = 10_000;

    private static readonly byte[] Online = Encoding.UTF8.GetBytes(Topics.Online);
    private static readonly byte[] Offline = Encoding.UTF8.GetBytes(Topics.Offline);

    private readonly Topics topics;
    private readonly string[] commandTopics;
    private readonly BrokerLink link;
    private readonly PlaceFile placeFile;
    private readonly Announcer? announcer;
    private long lastCommandMs;
    private volatile bool leaving;

    public Uplink(GatewaySettings settings, HostAlarms alarms, Log log)
    {
        topics = settings.Topics;
        Subscriptions = SubscriptionsOf(settings);
        Outbox = new Outbox(topics, KeeperOf, (int)settings.Values[HostSettings.BacklogRate], alarms, log);
        link = new BrokerLink(settings.Broker, topics.Status, this, log);
        commandTopics = CommandTopicsOf(settings);
        placeFile = new PlaceFile(Path.Combine(settings.StateFolder, "place.json"));
        if (placeFile.SavedFix is { } fix)
        {
            Outbox.RememberPlace(fix, placeFile.WasLast);
        }

        if (DiscoveryOf(settings) is { } discovery)
        {
            KnownPlace? place = placeFile.SavedPlace is var (lat, lon) ? new KnownPlace(lat, lon) : null;
            announcer = new Announcer(discovery, place, Outbox, HostClock.SteadyMs);
        }

        SpoolKeeper KeeperOf(SpoolKind kind)
        {
            (string name, long bytes) = kind switch
            {
                SpoolKind.Positions => ("spool.db", settings.Values[HostSettings.SpoolSize]),
                SpoolKind.TimeStats => ("time.db", RecordSpoolBytes),
                SpoolKind.Travel => ("travel.db", RecordSpoolBytes),
                _ => ("events.db", EventSpoolBytes),
            };
            return new(Path.Combine(settings.StateFolder, name), bytes, alarms);
        }
    }

    public event Action? Connected;

    public event Action<byte[], bool, ReplyRoute?>? CommandHeard;

    /// <summary>With true for the fleet's document, which a gateway without an id takes as its own.</summary>
    public event Action<byte[], bool>? DesiredHeard;

    public event Action<byte[]>? HealthHeard;

    public Outbox Outbox { get; }

    public MqttTopicFilter[] Subscriptions { get; }

    public string[] NewerTopics => [.. new[] { topics.FleetDesired, topics.Desired }.Distinct()];

    public long MaxPacketBytes => link.Session?.Limits.MaxPacketBytes ?? long.MaxValue;

    public bool IsOnline => link.Session != null;

    public bool IsMetered
    {
        get => link.IsMetered;
        set => link.IsMetered = value;
    }

    public static MqttTopicFilter[] SubscriptionsOf(GatewaySettings settings)
    {
        Topics topics = settings.Topics;
        string[] announcer = settings.Values.IsOn(HostSettings.HomeAssistant) ? [Discovery.StatusTopic] : [];
        string[] wanted = [.. CommandTopicsOf(settings), .. announcer];

        // Only others' live messages matter on these. A stale will counts as our own message, so status is not NoLocal.
        MqttTopicFilter Watched(string topic, bool noEcho) =>
            new() { Topic = topic, NoLocal = noEcho, RetainHandling = MqttRetainHandling.DoNotSendOnSubscribe };
        return
        [
            .. wanted.Select(topic => MqttSession.Filter(topic, MqttQualityOfServiceLevel.AtLeastOnce)),
            Watched(topics.Name(Topic.Health), noEcho: true),
            Watched(topics.Status, noEcho: false),
        ];
    }

    public void Start()
    {
        // The spool is opened meanwhile, so that the first health can count it.
        Outbox.Tick();
        link.Start();
    }

    public void Publish(Topic topic, byte[] payload, bool retain)
    {
        announcer?.Observe(topic, payload, isPlace: retain);
        if (topic == Topic.Position)
        {
            Outbox.SendPosition(payload, retain);
            if (retain)
            {
                placeFile.Note(payload);
            }
        }
        else if (Topics.IsAcknowledged(topic))
        {
            Outbox.SendState(topics.Name(topic), payload);
        }
        else
        {
            Outbox.SendTransient(topics.Name(topic), payload);
        }
    }

    public void Report(HostStatus status)
    {
        Outbox.Report(status);
        (status.BytesSent, status.BytesReceived) = (link.Meter.SentBytes, link.Meter.ReceivedBytes);
    }

    /// <summary>Gives the longest wait until the next call.</summary>
    public int Tick(long nowMs)
    {
        announcer?.Tick(nowMs);
        placeFile.Tick(nowMs);

        // Only a new connection changes the keep-alive. Commands come in runs, and one sent in the gap would be lost.
        bool hasOtherKeepAlive = link.Session is { } session && session.Limits.IsMetered != IsMetered;
        if (hasOtherKeepAlive && nowMs - lastCommandMs >= RenewAfterMs && Outbox.IsSettled)
        {
            link.Renew();
        }

        return Outbox.Tick();
    }

    public void OnConnected(MqttSession session)
    {
        Outbox.Connected(session);
        Connected?.Invoke();
        announcer?.Connected(IsMetered);
    }

    public void OnPacket(MqttPacket packet)
    {
        switch (packet)
        {
            case MqttPubAckPacket answer:
                Outbox.Answered(answer);
                break;
            case MqttPingRespPacket:
                Outbox.Ponged();
                break;
            case MqttPublishPacket message when !leaving:
                OnMessage(message, message.Payload.ToArray());
                break;
        }
    }

    public void OnDisconnected(SessionEndedException? cause) => Outbox.Disconnected(cause);

    public void Dispose()
    {
        leaving = true;

        // If "offline" did not get through, the will must say it.
        link.Stop(sendDisconnect: Outbox.Leave());
        link.Dispose();
        Outbox.Dispose();
        placeFile.Finish();
    }

    private static Discovery? DiscoveryOf(GatewaySettings settings)
    {
        bool takesCommands = !settings.IsPassive && !settings.Values.IsOn(CoreSettings.NoCommands);
        string name = settings.Id ?? settings.HostName;
        return settings.Values.IsOn(HostSettings.HomeAssistant)
            ? new Discovery(settings.Topics, name, takesCommands)
            : null;
    }

    private static string[] CommandTopicsOf(GatewaySettings settings)
    {
        Topics topics = settings.Topics;
        string[] all = [topics.Command, topics.CommandToAll, DiscoveryOf(settings)?.CommandTopic ?? topics.Command];
        return [.. all.Distinct()];
    }

    private void OnMessage(MqttPublishPacket message, byte[] payload)
    {
        if (commandTopics.Contains(message.Topic))
        {
            lastCommandMs = HostClock.SteadyMs;
            CommandHeard?.Invoke(payload, message.Retain, ReplyRoute.Of(message, topics.Fleet));
        }
        else if (message.Topic == topics.Desired || message.Topic == topics.FleetDesired)
        {
            DesiredHeard?.Invoke(payload, message.Topic != topics.Desired);
        }
        else if (message.Topic == topics.Name(Topic.Health) && !message.Retain)
        {
            HealthHeard?.Invoke(payload);
        }
        else if (message.Topic == Discovery.StatusTopic && !message.Retain && payload.AsSpan().SequenceEqual(Online))
        {
            announcer?.Announce();
        }
        else if (message.Topic == topics.Status && !message.Retain && payload.AsSpan().SequenceEqual(Offline))
        {
            // The will of an earlier connection, which the broker has only now given up.
            Outbox.SendState(topics.Status, Online);
        }
    }
}
