using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Cli.Desire;

/// <summary>Who has taken a plan's documents, and who has got worse since.</summary>
/// <param name="plan">The changes.</param>
/// <param name="fleet">As it stands before them. It goes on following the gateways.</param>
internal sealed class Rollout(ChangePlan plan, Fleet fleet)
{
    public const string NoSets =
        "it ignores this whole document until it is upgraded, or the zones are few enough to go inline";

    private const string Unsaved = "not saved: after a restart it lacks them until it connects";

    private const string SetDoesNotCome =
        "zones-missing: it has all but the zones. Its log says why, such as an access list without cmd/zones/#";

    // These have their own words among the outcomes.
    private static readonly string[] AlarmsWithOwnOutcome = [Alarm.ZonesMissing.Name, Alarm.SettingsUnsaved.Name];

    private readonly Dictionary<GatewayRecord, string[]> troublesBefore =
        fleet.Gateways.Where(gateway => gateway.State != "offline").ToDictionary(gateway => gateway, TroublesOf);

    public bool IsSettled => Outcomes().All(one => one.Word is not ("silent" or "fetching" or "stuck"));

    public static bool IsTooOld(DocumentChange change, GatewayRecord gateway) =>
        change.New.ZoneSet != null && gateway.Health is { KnowsZoneSets: false };

    /// <summary>Each is applied, fetching, stuck, rejected, too old, away or silent.</summary>
    public IEnumerable<GatewayOutcome> Outcomes() => plan.Changes.SelectMany(
        change => DocumentChange.GatewaysOf(change.Id, fleet).Select(gateway => OutcomeOf(change, gateway)));

    /// <summary>Those that have taken their document, and have a trouble that they did not have before.</summary>
    public IEnumerable<GatewayOutcome> Worse()
    {
        foreach (GatewayRecord gateway in Outcomes().Where(HasTaken).Select(outcome => outcome.Gateway))
        {
            string[] before = troublesBefore.GetValueOrDefault(gateway) ?? TroublesOf(gateway);
            if (TroublesOf(gateway).Except(before).Except(AlarmsWithOwnOutcome).ToArray() is [_, ..] troubles)
            {
                yield return new GatewayOutcome(gateway, "worse", string.Join(", ", troubles));
            }
        }
    }

    public bool IsAnyToBeWatched() => Outcomes().Any(HasTaken);

    private static bool HasTaken(GatewayOutcome outcome) => outcome.Word is "applied" or "fetching" or "stuck";

    private static string[] TroublesOf(GatewayRecord gateway)
    {
        string[] alarms = gateway.Health?.Alarms ?? [];
        return gateway.State == "offline" ? ["offline", .. alarms] : alarms;
    }

    private static bool Has(GatewayRecord gateway, Alarm alarm) => gateway.Health?.Alarms.Contains(alarm.Name) == true;

    private GatewayOutcome OutcomeOf(DocumentChange change, GatewayRecord gateway)
    {
        DocumentReport report = DocumentChange.ReportOn(change.Id, gateway);
        DocumentAnswer? answer = report.AnswerTo(change.Revision);
        if (report.Revision == change.Revision)
        {
            return OutcomeOfTaken(change, gateway, answer is { IsTaken: true } ? answer.Message : null);
        }

        if (IsTooOld(change, gateway))
        {
            return new GatewayOutcome(gateway, "too old", NoSets);
        }

        // Without a revision, a rejection in a retained health is that of an earlier document.
        if (answer is { IsTaken: false } && (answer.Revision != null || gateway.HasLiveHealth))
        {
            return new GatewayOutcome(gateway, "rejected", answer.Message);
        }

        return new GatewayOutcome(gateway, gateway.State == "offline" ? "away" : "silent");
    }

    private GatewayOutcome OutcomeOfTaken(DocumentChange change, GatewayRecord gateway, string? remark)
    {
        if (gateway.Health!.ZonePartsLeft != null && (change.New.ZoneSet != null || change.ChangesZones))
        {
            return Has(gateway, Alarm.ZonesMissing)
                ? new GatewayOutcome(gateway, "stuck", SetDoesNotCome)
                : new GatewayOutcome(gateway, "fetching", "its earlier zones stay meanwhile");
        }

        string?[] remarks =
            [Has(gateway, Alarm.SettingsUnsaved) ? Unsaved : null, remark, plan.OverrideOf(change, gateway)];
        return new GatewayOutcome(gateway, "applied", string.Join("; ", remarks.OfType<string>()));
    }
}
