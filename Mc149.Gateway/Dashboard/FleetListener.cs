using Mc149.Gateway.Dashboard.Model;
using MQTTnet.Packets;

namespace Mc149.Gateway.Dashboard;

/// <summary>The dashboard's model of the fleet, for a command that listens for a moment.</summary>
internal sealed class FleetListener
{
    private const int MostGateways = 100_000;
    private const long ClockErrorMs = 60_000;

    private readonly FleetFeed feed;

    public FleetListener(string root)
    {
        Fleet.Connected(hasLostSession: false, HostClock.SteadyMs);
        feed = new FleetFeed(Fleet, root, (_, _) => { });
    }

    public Fleet Fleet { get; } = new(MostGateways, historyPoints: 2);

    /// <summary>For the gateway without an id, and for all others.</summary>
    public static string[] FiltersFor(string root, params string[] kinds) =>
        [.. kinds.SelectMany(kind => new[] { $"{root}/{kind}", $"{root}/+/{kind}" })];

    public void Take(MqttPublishPacket message)
    {
        Freshness freshness = message.Retain ? Freshness.Retained : Freshness.Live;
        feed.Take(message.Topic, message.Payload, new Arrival(freshness, HostClock.SteadyMs, HostClock.UnixMs));
    }

    /// <summary>
    /// Takes what the broker retains. The next health may be 15 minutes off, so one that tells its time counts as
    /// heard then.
    /// </summary>
    public void TakeRetained(Dictionary<string, byte[]> messages)
    {
        long nowMs = HostClock.SteadyMs;
        long nowUnixMs = HostClock.UnixMs;

        // A health that counts as live would overrule "offline".
        foreach ((string topic, byte[] payload) in messages.OrderBy(message => IsOf(message.Key, "status")))
        {
            Arrival arrival = IsOf(topic, "health") && nowUnixMs - UnixMsOf(payload) is >= -ClockErrorMs and long ageMs
                ? new Arrival(Freshness.Live, nowMs - Math.Max(0, ageMs), nowUnixMs)
                : new Arrival(Freshness.Retained, nowMs, nowUnixMs);
            feed.Take(topic, new ReadOnlySequence<byte>(payload), arrival);
        }

        Fleet.Age(nowMs);
    }

    private static bool IsOf(string topic, string kind) => topic.EndsWith("/" + kind, StringComparison.Ordinal);

    private static long? UnixMsOf(byte[] health)
    {
        try
        {
            using var document = JsonDocument.Parse(health);
            return new JsonFields(document.RootElement).UnixMs("time");
        }
        catch (Exception failure) when (JsonText.IsMalformed(failure))
        {
            return null;
        }
    }
}
