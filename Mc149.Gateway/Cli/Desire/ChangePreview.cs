using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Desire;

/// <summary>What a plan would do, in words: the output of --dry-run, and the warnings before a change.</summary>
internal static class ChangePreview
{
    private const int LongestValue = 80;
    private const string Takes = "would take it";
    private const string TakesLater = "would take it on return";

    private static readonly Setting[] PerSiteSettings = [CoreSettings.Site, CoreSettings.PpsDelay];

    /// <summary>The old and new values.</summary>
    public static IEnumerable<string> Lines(ChangePlan plan) =>
        plan.Changes.SelectMany(change => LinesOf(plan, change));

    public static GatewayOutcome[] Forecasts(ChangePlan plan) =>
    [
        .. from change in plan.Changes
           from gateway in DocumentChange.GatewaysOf(change.Id, plan.Fleet)
           select Forecast(plan, change, gateway),
    ];

    public static bool WouldTakeIt(GatewayOutcome forecast) => forecast.Word is Takes or TakesLater;

    /// <summary>What the operator should confirm before the change; null if there is nothing.</summary>
    public static string? Warning(ChangePlan plan)
    {
        string[] warnings = [.. new[] { OfLostDocument(plan), OfSharedPlace(plan) }.OfType<string>()];
        return warnings.Length == 0 ? null : string.Join(' ', warnings);
    }

    /// <summary>Gateways do not say which commands they have had, so this can only name the keys.</summary>
    public static string CommandsAtRisk(ChangePlan plan)
    {
        IEnumerable<string> keys = plan.Changes.SelectMany(change => change.Old.Keys.Concat(change.New.Keys))
            .DistinctBy(SettingTable.Simplified);
        return $"a new revision would also undo any command for: {string.Join(", ", keys.DefaultIfEmpty("no key"))}.";
    }

    private static string? OfLostDocument(ChangePlan plan) =>
        Array.Find(plan.Changes, change => change.ReplacesLost) is { } lost
            ? $"the broker has no readable {lost.Topics.Desired}, though gateways have revision {lost.Revision - 1}. "
                + "This one replaces it whole, and cannot be undone: each key that is not given again is removed. "
                + "mc149 send config shows what they have."
            : null;

    private static string? OfSharedPlace(ChangePlan plan)
    {
        foreach (string key in PerSiteSettings.Select(setting => setting.Name))
        {
            DocumentChange[] giving = Array.FindAll(plan.Changes, change => Gives(change, key));
            int gateways = giving.Sum(change => Math.Max(1, DocumentChange.GatewaysOf(change.Id, plan.Fleet).Count()));
            if (gateways > 1 && giving.DistinctBy(change => change.New[key]!.ToString()).Count() < gateways)
            {
                string hint = giving[0].Id == "" ? " Did you forget --id?" : "";
                return $"{key} belongs to one place, and {gateways} gateways would get it.{hint}";
            }
        }

        return null;
    }

    private static bool Gives(DocumentChange change, string key) =>
        change.New[key]?.ToString() is not (null or "none" or "0")
        && !JsonNode.DeepEquals(change.Old[key], change.New[key]);

    private static IEnumerable<string> LinesOf(ChangePlan plan, DocumentChange change)
    {
        yield return $"{change.Topics.Desired} would get revision {change.Revision}"
            + (change.ChangedKeys.Length == 0 ? ", with no value changed" : "");
        DesiredDocument under = change.Id == "" ? DesiredDocument.Empty : plan.DocumentOf("");
        foreach (string key in change.ChangedKeys)
        {
            yield return $"  {key}: {Shown(change.Old[key], under[key])} -> {Shown(change.New[key], under[key])}";
        }
    }

    private static string Shown(JsonNode? own, JsonNode? fleets)
    {
        if ((own ?? fleets) is not { } value)
        {
            return "(not set)";
        }

        string text = value is JsonValue ? value.ToString() : value.Text();
        string shown = text.Length > LongestValue ? $"({text.Length} characters)" : text;
        return own == null ? $"{shown} (the fleet's)" : shown;
    }

    private static GatewayOutcome Forecast(ChangePlan plan, DocumentChange change, GatewayRecord gateway)
    {
        if (gateway.Health is { PredatesDesiredSettings: true })
        {
            return new GatewayOutcome(gateway, "too old", "desired settings need 0.3.0");
        }

        if (Rollout.IsTooOld(change, gateway))
        {
            return new GatewayOutcome(gateway, "too old", Rollout.NoSets);
        }

        if (RefusalOf(change, gateway) is { } refusal)
        {
            return new GatewayOutcome(gateway, "would reject it", refusal);
        }

        string word = gateway.State == "offline" ? TakesLater : Takes;
        return new GatewayOutcome(gateway, word, plan.OverrideOf(change, gateway) ?? DoubtAbout(change, gateway));
    }

    private static string? DoubtAbout(DocumentChange change, GatewayRecord gateway) =>
        gateway.Health is { TellsRefusals: false } && change.New.Keys.Any(IsModuleSetting)
            ? "unless it is passive, which its release does not tell"
            : null;

    private static string? RefusalOf(DocumentChange change, GatewayRecord gateway) => gateway.Health?.Refuses switch
    {
        "all" => "it has no-commands",
        "module" when change.New.Keys.FirstOrDefault(IsModuleSetting) is { } key =>
            $"it is passive, and cannot set {key}",
        _ when gateway.Health is { IsFirmware: true } => RefusalByFirmware(change, gateway),
        _ => null,
    };

    // The firmware ignores unknown keys in the fleet's document, and rejects them only in its own.
    private static string? RefusalByFirmware(DocumentChange change, GatewayRecord gateway)
    {
        if (Encoding.UTF8.GetByteCount(change.New.ToString()) > GatewayCore.MaxCommandBytes)
        {
            return $"the firmware takes documents of {GatewayCore.MaxCommandBytes} bytes at most";
        }

        string? lacked = change.New.Keys.FirstOrDefault(IsLinuxOnlySetting);
        return lacked != null && change.Id == gateway.Id ? $"the firmware has no {lacked}" : null;
    }

    private static bool IsModuleSetting(string key) => HostSettings.Table.Find(key, SettingUse.Module) != null;

    private static bool IsLinuxOnlySetting(string key) => CoreSettings.Table.Find(key, SettingUse.Desired) == null;
}
