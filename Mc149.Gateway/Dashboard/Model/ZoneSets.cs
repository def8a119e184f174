using Mc149.Gateway.Broker.Zones;

namespace Mc149.Gateway.Dashboard.Model;

/// <summary>The outlines of the sets of zones that gateways have in force, and which documents name a set.</summary>
internal sealed class ZoneSets(int mostDocuments)
{
    // By the gateway's id. The fleet's is under the empty one.
    private readonly Dictionary<string, ZoneSetName> named = [];
    private readonly Dictionary<ZoneSetName, ZoneOutline[]> outlines = [];

    public ZoneOutline[]? OutlinesOf(ZoneSetName name) => outlines.GetValueOrDefault(name);

    public void Add(ZoneSetName name, ZoneOutline[] zones) => outlines[name] = zones;

    public void TakeDocument(string id, ZoneSetName? name)
    {
        if (name == null)
        {
            named.Remove(id);
        }
        else if (named.Count < mostDocuments || named.ContainsKey(id))
        {
            named[id] = name;
        }
    }

    /// <summary>
    /// Forgets the sets that no gateway has. Gives those that are lacking, each with the id of its document.
    /// </summary>
    public Dictionary<ZoneSetName, string> Follow(IEnumerable<GatewayRecord> gateways)
    {
        HashSet<ZoneSetName> inForce = [.. gateways.Select(gateway => gateway.ZoneSet).OfType<ZoneSetName>()];
        foreach (ZoneSetName unused in outlines.Keys.Except(inForce).ToArray())
        {
            outlines.Remove(unused);
        }

        return named
            .Where(document => inForce.Contains(document.Value) && !outlines.ContainsKey(document.Value))
            .DistinctBy(document => document.Value)
            .ToDictionary(document => document.Value, document => document.Key);
    }
}
