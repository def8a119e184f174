using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.HomeAssistant;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Broker.Storage;
using Mc149.Gateway.Broker.Zones;
using Mc149.Gateway.Rtk;
using Mc149.Gateway.Service.State;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Service;

/// <summary>The gateway's side of the broker: which topic each payload goes to, and what each arrival means.</summary>
internal sealed class Uplink : IBrokerListener, IDisposable
{
    private const long RenewAfterMs = 10_000;

    private static readonly byte[] Online = Encoding.UTF8.GetBytes(Topics.Online);
    private static readonly byte[] Offline = Encoding.UTF8.GetBytes(Topics.Offline);

    private readonly Topics topics;
    private readonly string[] commandTopics;
    private readonly string? baseTopic;
    private readonly BrokerLink link;
    private readonly Announcer? announcer;
    private long lastCommandMs;
    private volatile int connections;
    private volatile int lastConnectionWithoutStatus;
    private volatile bool leaving;
    private bool awaitsOldStatus;

    public Uplink(GatewaySettings settings, HostAlarms alarms, Log log)
    {
        topics = settings.Topics;
        baseTopic = (settings.Corrections as FleetBase)?.Topic;
        Subscriptions = SubscriptionsOf(settings);
        Outbox = new Outbox(topics, KeeperOf, (int)settings.Values[HostSettings.BacklogRate], alarms, log);
        link = new BrokerLink(settings.Broker, topics.Status, this, log);
        commandTopics = CommandTopicsOf(settings);
        if (DiscoveryOf(settings) is { } discovery)
        {
            announcer = new Announcer(discovery, Outbox, HostClock.SteadyMs);
        }

        SpoolKeeper KeeperOf(StoredStream stream)
        {
            long mostBytes = stream.MostBytes ?? settings.Values[HostSettings.SpoolSize];
            return new SpoolKeeper(Path.Combine(settings.StateFolder, stream.FileName), mostBytes, alarms);
        }
    }

    public event Action? Connected;

    public event Action<byte[], bool, ReplyRoute?>? CommandHeard;

    /// <summary>With true for the fleet's document, which a gateway without an id takes as its own.</summary>
    public event Action<byte[], bool>? DesiredHeard;

    public event Action<byte[]>? HealthHeard;

    /// <summary>With bytes of RTCM from the rover's base.</summary>
    public event Action<byte[]>? CorrectionsHeard;

    public Outbox Outbox { get; }

    public SetFetcher Sets { get; } = new();

    public Topics Topics => topics;

    public MqttTopicFilter[] Subscriptions { get; }

    // At QoS 1, a broker may send a large document again and again while its first copy is still on the way.
    public MqttTopicFilter[] NewerTopics =>
    [
        .. new[] { topics.FleetDesired, topics.Desired, baseTopic }.OfType<string>().Distinct()
            .Select(topic => MqttSession.Filter(topic, MqttQualityOfServiceLevel.AtMostOnce)),
    ];

    public long MaxPacketBytes => link.Session?.Limits.MaxPacketBytes ?? long.MaxValue;

    public bool IsOnline => link.Session != null;

    /// <summary>How many there have been in this run.</summary>
    public int Connections => connections;

    /// <summary>
    /// The number of the last connection at which the broker retained no status for us. It may have lost the rest too.
    /// </summary>
    public int LastConnectionWithoutStatus => lastConnectionWithoutStatus;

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

        // On health only a twin's live messages matter. A stale will counts as our own, so status is not NoLocal.
        return
        [
            .. wanted.Select(topic => MqttSession.Filter(topic, MqttQualityOfServiceLevel.AtLeastOnce)),
            new()
            {
                Topic = topics.Name(Topic.Health),
                NoLocal = true,
                RetainHandling = MqttRetainHandling.DoNotSendOnSubscribe,
            },
            MqttSession.Filter(topics.Status, MqttQualityOfServiceLevel.AtMostOnce),
        ];
    }

    /// <param name="lastPlace">What an earlier run saved.</param>
    /// <param name="mayBeOutdated">See <see cref="StateKeeper.MayBeOutdated"/>.</param>
    public void RememberPlace(PlaceState? lastPlace, bool mayBeOutdated)
    {
        if (lastPlace?.Payload is { } fix)
        {
            Outbox.RememberPlace(Encoding.UTF8.GetBytes(fix), lastPlace.IsLast && !mayBeOutdated);
        }

        if (lastPlace != null)
        {
            announcer?.RememberPlace(new KnownPlace(lastPlace.Latitude, lastPlace.Longitude));
        }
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
        status.BytesSent = link.Meter.SentBytes;
        status.BytesReceived = link.Meter.ReceivedBytes;
    }

    /// <summary>Gives the longest wait until the next call.</summary>
    public int Tick(long nowMs)
    {
        announcer?.Tick(nowMs);
        link.Tick(nowMs);
        Sets.Tick();

        // Only a new connection changes the keep-alive. Commands come in runs, and one sent in the gap would be lost.
        bool hasOtherKeepAlive = link.Session is { } session && session.Limits.IsMetered != IsMetered;
        if (hasOtherKeepAlive && nowMs - lastCommandMs >= RenewAfterMs && Outbox.IsSettled)
        {
            link.Renew(nowMs);
        }

        return Outbox.Tick();
    }

    public void OnConnected(MqttSession session)
    {
        Outbox.Connected(session);
        Sets.Connected(session);
        awaitsOldStatus = true;
        connections++;
        Connected?.Invoke();
        announcer?.Connected(IsMetered);
    }

    public void OnPacket(MqttPacket packet)
    {
        NoteWhatTheBrokerRetained(packet);
        Sets.Take(packet);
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

    public void OnDisconnected(SessionEndedException? cause)
    {
        bool mayBeZoneSubscription = Sets.Disconnected();
        bool needsLongKeepAlive = Outbox.Disconnected(mayBeZoneSubscription ? cause?.BlamingNoMessage() : cause);
        link.AskForLongKeepAlive(needsLongKeepAlive);
    }

    public void Dispose()
    {
        leaving = true;

        // If "offline" did not get through, the will must say it.
        link.Stop(sendDisconnect: Outbox.Leave());
        link.Dispose();
        Outbox.Dispose();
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

    // The subscription is written first, so a retained status comes before any other answer.
    private void NoteWhatTheBrokerRetained(MqttPacket packet)
    {
        if (packet is MqttPublishPacket { Retain: true } message && message.Topic == topics.Status)
        {
            awaitsOldStatus = false;
        }
        else if (awaitsOldStatus && packet is MqttPubAckPacket or MqttPingRespPacket)
        {
            awaitsOldStatus = false;
            lastConnectionWithoutStatus = connections;
        }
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
        else if (message.Topic == baseTopic && !message.Retain)
        {
            CorrectionsHeard?.Invoke(payload);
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
