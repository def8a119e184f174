using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Service;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Cli.Desire;

/// <summary>One retained document, before and after.</summary>
/// <param name="Id">Of the gateway whose own it is; empty for the fleet's.</param>
/// <param name="Topics">Those under which it lies.</param>
/// <param name="Old">Empty if the broker has none that can be read.</param>
/// <param name="New">With its revision.</param>
internal sealed record DocumentChange(string Id, Topics Topics, DesiredDocument Old, DesiredDocument New)
{
    public long Revision => New.Revision!.Value;

    public string[] ChangedKeys { get; } = Old.KeysChangedIn(New);

    /// <summary>Also true if the key is removed, after which the fleet's zones may apply.</summary>
    public bool ChangesZones => !JsonNode.DeepEquals(Old[HostSettings.Zones.Name], New[HostSettings.Zones.Name]);

    /// <summary>Whether gateways have a document that the broker has lost, so that there is no way back.</summary>
    public bool ReplacesLost => Old.IsEmpty && Revision > 1;

    public static IEnumerable<GatewayRecord> GatewaysOf(string id, Fleet fleet) => id == ""
        ? fleet.Gateways.OrderBy(gateway => gateway.Id, StringComparer.Ordinal)
        : new[] { fleet.Find(id) }.OfType<GatewayRecord>();

    /// <summary>A gateway without an id takes the fleet's as its own.</summary>
    public static DocumentReport ReportOn(string id, GatewayRecord gateway) =>
        gateway.Id == id ? gateway.OwnDocument : gateway.FleetDocument;

    /// <exception cref="UsageException">Gateways would reject it.</exception>
    public static void Check(DesiredDocument document, string topic)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(document.ToString());
        string? problem = GatewayCore.ProblemWithDesired(bytes, HostSettings.Table);
        if (problem == null && document[HostSettings.Zones.Name] is { } zones)
        {
            problem = ZoneText.Parse(zones is JsonValue ? zones.ToString() : zones.Text()).Problem;
        }

        if (problem != null)
        {
            throw new UsageException($"gateways would reject {topic}: {problem.TrimEnd('.')}. Nothing was changed.");
        }
    }
}
