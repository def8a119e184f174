namespace Mc149.Gateway.Dashboard.Model;

/// <summary>
/// The revisions of the retained documents of desired settings, to tell which gateways lag behind them.
/// </summary>
internal sealed class DesiredRevisions(int mostDocuments)
{
    // The fleet's is under the empty id.
    private readonly Dictionary<string, long> revisions = [];

    public void Take(string id, long? revision)
    {
        if (revision == null)
        {
            revisions.Remove(id);
        }
        else if (revisions.Count < mostDocuments || revisions.ContainsKey(id))
        {
            revisions[id] = revision.Value;
        }
    }

    /// <summary>In words; null if it does not lag.</summary>
    public string? LagOf(GatewayRecord gateway)
    {
        string? Lag(string id, long? held, string name) =>
            gateway.Health != null && revisions.TryGetValue(id, out long wanted) && held != wanted
                ? $"{name} {wanted} is not applied"
                : null;
        return Lag(gateway.Id, gateway.Health?.Revision, "revision")
            ?? (gateway.Id == "" ? null : Lag("", gateway.Health?.FleetRevision, "the fleet's revision"))
            ?? (gateway.Health?.ZonePartsLeft > 0 ? "the desired zones have not come yet" : null);
    }
}
