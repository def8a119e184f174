using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Broker.Zones;
using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Dashboard;

/// <summary>The dashboard's side of the broker: each message goes to the fleet, and then to any history.</summary>
internal sealed class Subscriber(Fleet fleet, FleetFeed feed, HistoryWriter? writer, string root) : IBrokerListener
{
    private readonly ResumedSessionFilter catchUp = new();
    private MqttSession? session;

    /// <summary>Whether the broker should have a session for us.</summary>
    public bool HadSession { get; set; }

    public SetFetcher Sets { get; } = new();

    // None of these overlap. What is published at QoS 0 stays so, and is not kept for us.
    public MqttTopicFilter[] Subscriptions { get; } = Array.ConvertAll(
        ["+", "+/+", "+/position/backlog"],
        filter => MqttSession.Filter($"{root}/{filter}", MqttQualityOfServiceLevel.AtLeastOnce));

    public MqttTopicFilter[] NewerTopics { get; } = Array.ConvertAll(
        FleetFeed.NewerKinds, kind => MqttSession.Filter($"{root}/+/{kind}", MqttQualityOfServiceLevel.AtLeastOnce));

    public void OnConnected(MqttSession session)
    {
        this.session = session;
        Sets.Connected(session);
        catchUp.Begin(session.IsResumed, HostClock.SteadyMs);
        lock (fleet.Gate)
        {
            fleet.Losses.ShortSessionSeconds = session.ShortenedToSeconds;
            fleet.Connected(hasLostSession: HadSession && !session.IsResumed, HostClock.SteadyMs);
        }

        HadSession = session.IsKept;
    }

    public void OnPacket(MqttPacket packet)
    {
        if (Sets.Take(packet) || packet is not MqttPublishPacket message)
        {
            return;
        }

        bool wantsAnswer = message.QualityOfServiceLevel == MqttQualityOfServiceLevel.AtLeastOnce;
        bool isKept = wantsAnswer && catchUp.IsOld(message.Retain, HostClock.SteadyMs);
        Freshness freshness = (message.Retain, isKept) switch
        {
            (true, _) => Freshness.Retained,
            (_, true) => Freshness.Kept,
            _ => Freshness.Live,
        };
        var arrival = new Arrival(freshness, HostClock.SteadyMs, HostClock.UnixMs);
        HistoryEntry? entry = feed.Take(message.Topic ?? "", message.Payload, arrival);
        if (entry != null && writer != null)
        {
            entry = entry with { Message = new RawMessage(message.Topic!, message.Payload.ToArray(), message.Retain) };
        }

        MqttSession source = session!;
        ushort packetId = message.PacketIdentifier;
        Action? acknowledge = wantsAnswer && source.IsKept ? () => source.Acknowledge(packetId) : null;
        if (entry != null || acknowledge != null)
        {
            writer?.Add(entry, acknowledge);
        }
    }

    public void OnDisconnected(SessionEndedException? cause)
    {
        Sets.Disconnected();
        lock (fleet.Gate)
        {
            fleet.Disconnected(HostClock.SteadyMs);
        }
    }
}
