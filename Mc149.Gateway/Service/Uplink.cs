using System.Buffers;
using System.Text;
using Mc149.Gateway.Diagnostics;
using Mc149.Gateway.HomeAssistant;
using Mc149.Gateway.Linux;
using Mc149.Gateway.Mqtt;
using Mc149.Gateway.Storage;
using Mc149.Protocol.Portable.Telemetry;
using MQTTnet.Packets;

namespace Mc149.Gateway.Service;

/// <summary>The gateway's side of the broker: its subscriptions, its retained state, and the way out for all that it publishes.</summary>
internal sealed class Uplink : IBrokerListener, IDisposable
{
    private const int GoodbyeMs = 1000;

    // Long enough for a live position to take the retained place by itself.
    private const long RestoreRetainedAfterMs = 2500;

    private static readonly byte[] Online = Encoding.UTF8.GetBytes(Topics.Online);
    private static readonly byte[] Offline = Encoding.UTF8.GetBytes(Topics.Offline);

    private readonly Topics topics;
    private readonly BrokerLink link;
    private readonly Outbox outbox;
    private readonly Announcer? announcer;
    private readonly Lock retainedGate = new();
    private byte[]? lastKnownPosition;
    private long restoreRetainedAtMs = long.MaxValue;
    private volatile bool leaving;

    public Uplink(GatewaySettings settings, HostAlarms alarms, Log log)
    {
        topics = new Topics(settings.Id);
        Backlog = new Backlog(settings.StateFolder, settings.SpoolBytes, settings.BacklogPerSecond, alarms);
        outbox = new Outbox(topics, Backlog, alarms);
        link = new BrokerLink(settings.Broker, (topics.Status, Topics.Offline), this, log);
        announcer = settings.AnnouncesToHomeAssistant
            ? new Announcer(new Discovery(topics, settings.Id ?? settings.HostName, takesCommands: !settings.IsPassive && !settings.RefusesCommands), outbox)
            : null;
    }

    public event Action? Connected;

    public event Action<byte[], bool, ReplyRoute?>? CommandHeard;

    public event Action<byte[]>? HealthHeard;

    public Backlog Backlog { get; }

    public bool IsOnline => link.Session != null;

    public void Start()
    {
        Backlog.Start(outbox.SendBacklog);
        link.Start();
    }

    public void Publish(Topic topic, byte[] payload, bool retain)
    {
        announcer?.Observe(topic, payload, isPlace: retain);
        if (topic == Topic.Position)
        {
            lock (retainedGate)
            {
                outbox.SendPosition(payload, retain);
                (lastKnownPosition, restoreRetainedAtMs) = retain ? (payload, long.MaxValue) : (lastKnownPosition, restoreRetainedAtMs);
            }
        }
        else if (Topics.IsAcknowledged(topic))
        {
            outbox.SendState(topics.Name(topic), payload, retain);
        }
        else
        {
            outbox.SendPassing(topics.Name(topic), payload);
        }
    }

    public void Reply(byte[] payload, ReplyRoute? route) => outbox.SendReply(payload, route);

    /// <summary>Call at least twice a second.</summary>
    public void Tick(long nowMs)
    {
        outbox.Sweep(nowMs);
        link.KeepAlive(nowMs);
        announcer?.Tick(nowMs);
        lock (retainedGate)
        {
            // A broker that restarted with no memory has lost the last known place.
            if (nowMs >= restoreRetainedAtMs && lastKnownPosition != null)
            {
                outbox.SendState(topics.Name(Topic.Position), lastKnownPosition);
                restoreRetainedAtMs = long.MaxValue;
            }
        }
    }

    public void OnConnected(MqttSession session)
    {
        string[] filters = [topics.Command, Topics.FleetCommand, topics.Name(Topic.Health), topics.Status, .. announcer == null ? [] : new[] { Discovery.StatusTopic }];
        session.Subscribe(filters.Distinct());
        lock (retainedGate)
        {
            restoreRetainedAtMs = lastKnownPosition == null ? long.MaxValue : HostClock.SteadyMs + RestoreRetainedAfterMs;
        }

        outbox.Connected(session);
        outbox.SendState(topics.Status, Online);
        Connected?.Invoke();
        announcer?.Announce();
        Backlog.Wake();
    }

    public void OnPacket(MqttPacket packet)
    {
        if (packet is MqttPubAckPacket answer)
        {
            outbox.Acknowledged(answer);
        }
        else if (packet is MqttPublishPacket message && !leaving)
        {
            OnMessage(message, message.Payload.ToArray());
        }
    }

    public void OnDisconnected() => outbox.Disconnected();

    public void Dispose()
    {
        leaving = true;
        outbox.SendState(topics.Status, Offline);

        // If "offline" did not get through, the will must say it.
        link.Stop(sayGoodbye: outbox.Close(GoodbyeMs));
        link.Dispose();
        Backlog.Dispose();
    }

    private void OnMessage(MqttPublishPacket message, byte[] payload)
    {
        if (message.Topic == topics.Command || message.Topic == Topics.FleetCommand)
        {
            CommandHeard?.Invoke(payload, message.Retain, ReplyRoute.Of(message));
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
            // The will of an earlier run, whose connection the broker has only now given up.
            outbox.SendState(topics.Status, Online);
        }
    }
}
