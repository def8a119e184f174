using Mc149.Gnss.Verification;

namespace Mc149.Gateway.Files.Captures;

/// <summary>A report of verify, for people and for programs.</summary>
internal static class VerificationText
{
    public static IEnumerable<string> ToLines(this VerificationReport report) =>
        report.All.Select(finding => $"{WordFor(finding.Verdict),-14}{finding.Name,-27}{finding.Explanation()}");

    public static string ToJson(this VerificationReport report) => Encoding.UTF8.GetString(new JsonObject
    {
        ["ok"] = report.IsSound,
        ["readings"] = new JsonArray([.. report.Readings.Select(NodeOf)]),
        ["fields"] = new JsonArray([.. report.Fields.Select(NodeOf)]),
    }.Utf8());

    /// <summary>Such as "71 confirmed, 30 not seen".</summary>
    public static string Summary(this VerificationReport report) => string.Join(", ", report.All
        .CountBy(finding => finding.Verdict)
        .OrderBy(count => count.Key)
        .Select(count => $"{count.Value} {WordFor(count.Key)}"));

    public static string Explanation(this Finding finding) =>
        finding.WouldFit == null ? finding.Detail : $"{finding.Detail}; would fit: {finding.WouldFit}";

    private static string WordFor(Verdict verdict) => verdict switch
    {
        Verdict.Confirmed => "confirmed",
        Verdict.Contradicted => "contradicted",
        _ => "not seen",
    };

    private static JsonNode NodeOf(Finding finding)
    {
        var node = new JsonObject
        {
            ["name"] = finding.Name,
            ["verdict"] = WordFor(finding.Verdict),
            ["detail"] = finding.Detail,
        };
        if (finding.WouldFit != null)
        {
            node["wouldFit"] = finding.WouldFit;
        }

        if (!finding.CanBeConfirmed)
        {
            node["confirmable"] = false;
        }

        return node;
    }
}
