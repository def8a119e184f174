using Mc149.Gateway.Broker.Zones;

namespace Mc149.Gateway.Dashboard.Model;

/// <summary>What matters of a retained document of desired settings: its revision, and the set that it names.</summary>
internal sealed record RetainedDocument(long? Revision, ZoneSetName? Set);

/// <summary>The retained documents of desired settings, to tell which gateways lag behind them, and why.</summary>
internal sealed class DesiredDocuments(int mostDocuments)
{
    private const string TooOld = "Its release is too old for that: upgrade it.";

    private readonly Dictionary<string, RetainedDocument> documents = [];

    /// <summary>By the gateway's id. The fleet's is under the empty one.</summary>
    public IReadOnlyDictionary<string, RetainedDocument> ById => documents;

    public void Take(string id, RetainedDocument? document)
    {
        if (document == null)
        {
            documents.Remove(id);
        }
        else if (documents.Count < mostDocuments || documents.ContainsKey(id))
        {
            documents[id] = document;
        }
    }

    /// <summary>The cause and the remedy; null if it does not lag.</summary>
    public string? LagOf(GatewayRecord gateway)
    {
        if (gateway.Health is not { } health)
        {
            return null;
        }

        RetainedDocument? fleets = gateway.Id == "" ? null : documents.GetValueOrDefault("");
        string?[] lags =
        [
            LagOf(gateway, gateway.OwnDocument, documents.GetValueOrDefault(gateway.Id), "revision"),
            LagOf(gateway, gateway.FleetDocument, fleets, "fleet revision"),
            health.ZonePartsLeft > 0 ? "The desired zones have not come yet." : null,
        ];
        return lags.Any(lag => lag != null) ? string.Join(' ', lags.OfType<string>()) : null;
    }

    private static string? LagOf(GatewayRecord gateway, DocumentReport held, RetainedDocument? document, string name)
    {
        const string Lost = "The broker may have lost a change: give it again with mc149 desire.";
        if (document?.Revision is not { } wanted)
        {
            return held.Answer is { IsTaken: false, Revision: null } unread && document != null
                ? $"It has rejected a document: {unread.Message?.TrimEnd('.')}."
                : null;
        }

        // One that was rolled back still has the revision, but not its zones.
        if (document.Set != null && gateway.Health is { KnowsZoneSets: false })
        {
            return $"It lacks {name} {wanted}. {TooOld}";
        }

        if (held.Revision == wanted)
        {
            return held.RevertedFrom is { } from ? $"It has gone back from {name} {from} to {wanted}. {Lost}" : null;
        }

        if (held.AnswerTo(wanted) is { IsTaken: false } rejection)
        {
            return $"It has rejected {name} {wanted}: {rejection.Message?.TrimEnd('.')}.";
        }

        return held.Revision > wanted
            ? $"It has {name} {held.Revision}, and the broker only {wanted}. {Lost}"
            : $"It lacks {name} {wanted}. {WhyLacking(gateway)}";
    }

    private static string WhyLacking(GatewayRecord gateway)
    {
        HealthReport health = gateway.Health!;
        if (health.Version == null || health.PredatesDesiredSettings)
        {
            return TooOld;
        }

        if (!gateway.IsLive)
        {
            return "It takes that when it connects.";
        }

        return health.Alarms.Contains(Alarm.DesiredRejected.Name)
            ? "It has rejected that; mc149 desire names the cause."
            : "If that lasts, check that the broker's access list allows it cmd/desired.";
    }
}
