using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Cli.Desire;

/// <summary>How a change has fared with one gateway.</summary>
internal sealed record GatewayOutcome(GatewayRecord Gateway, string Word, string? Cause = null)
{
    /// <summary>One for each word and cause, with all the gateways that share them.</summary>
    public static IEnumerable<string> Lines(IEnumerable<GatewayOutcome> outcomes) => outcomes
        .GroupBy(outcome => (outcome.Word, outcome.Cause), outcome => outcome.Gateway.Name)
        .OrderBy(group => group.Key.Word, StringComparer.Ordinal)
        .Select(group => $"{group.Key.Word}: {string.Join(", ", group)}{Remark(group.Key.Cause, group.Count())}");

    private static string Remark(string? cause, int gateways)
    {
        string each = gateways > 1 ? "each: " : "";
        return string.IsNullOrEmpty(cause) ? "" : $" ({each}{cause})";
    }
}
