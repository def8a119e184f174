using Mc149.Gateway.Broker.Zones;

namespace Mc149.Gateway.Dashboard.Model;

/// <summary>The outlines of the sets of zones that gateways have in force.</summary>
internal sealed class ZoneSets
{
    private readonly Dictionary<ZoneSetName, ZoneOutline[]> outlines = [];

    /// <summary>Why a set does not come, for the page.</summary>
    public string? Problem { get; set; }

    public ZoneOutline[]? OutlinesOf(ZoneSetName name) => outlines.GetValueOrDefault(name);

    public void Add(ZoneSetName name, ZoneOutline[] zones) => outlines[name] = zones;

    /// <summary>
    /// Forgets the sets that no gateway has. Gives those that are lacking, each with the id of its document.
    /// </summary>
    public Dictionary<ZoneSetName, string> Follow(IEnumerable<GatewayRecord> gateways, DesiredDocuments documents)
    {
        HashSet<ZoneSetName> inForce = [.. gateways.Select(gateway => gateway.ZoneSet).OfType<ZoneSetName>()];
        foreach (ZoneSetName unused in outlines.Keys.Except(inForce).ToArray())
        {
            outlines.Remove(unused);
        }

        return documents.ById
            .Where(document => document.Value.Set is { } set && inForce.Contains(set) && !outlines.ContainsKey(set))
            .DistinctBy(document => document.Value.Set)
            .ToDictionary(document => document.Value.Set!, document => document.Key);
    }
}
