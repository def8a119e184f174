using Mc149.Gateway.Tests.Dashboard;
using MQTTnet.Packets;

namespace Mc149.Gateway.Tests.Travel;

/// <summary>The base of tests in which a van, behind a link of its own, is given zones with desire.</summary>
public abstract class ZoneSetStation : DashboardStation
{
    internal Relay Link => field ??= Own(new Relay(Broker.Port));

    /// <summary>The numbers of the parts that the van has asked for, in order.</summary>
    internal int[] AskedParts => [.. Link.FromClients.All.Select(PartAskedIn).OfType<int>()];

    internal static int? PartAskedIn(MqttPacket packet) =>
        packet is MqttSubscribePacket { TopicFilters: [var filter] }
        && filter.Topic.Contains("/cmd/zones/", StringComparison.Ordinal)
            ? int.Parse(filter.Topic.Split('/')[^1], System.Globalization.CultureInfo.InvariantCulture)
            : null;

    internal Child StartVan(params string[] flags)
    {
        int mark = User.Mark;
        Child van = RunOnline(["--id", "van", "--passive", "--broker", Link.Url, .. flags]);
        User.Wait("mc149/van/health", since: mark);
        return van;
    }

    internal string ZonesFile(int count, string prefix) => Write(prefix, MadeUpZones.Circles(count, prefix));

    internal Result Desire(params string[] words)
    {
        string[] patience = words.Contains("--timeout") ? [] : ["--timeout", "40"];
        return Child.RunGateway(["desire", "--broker", Broker.Url, "--watch", "0", .. patience, .. words]);
    }

    /// <summary>The topics of the parts that the broker retains.</summary>
    internal string[] RetainedParts(string root = "mc149")
    {
        Observer late = Own(new Observer(Broker.Port, root + "/cmd/zones/#"));
        late.Publish(root + "/cmd/zones/marker", "marker");
        late.Wait(root + "/cmd/zones/marker");
        return [.. late.Messages.All.Where(message => message.Retained).Select(message => message.Topic)];
    }
}
