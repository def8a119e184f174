using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>The page's list of gateways, for a terminal or a script.</summary>
internal sealed class FleetTable(Fleet fleet, long nowMs)
{
    private const string Unknown = "-";

    private static readonly string[] Heads = ["GATEWAY", "STATE", "VERSION", "REVISION", "FLEET", "AGE", "ALARMS"];
    private static readonly (long Seconds, string Unit)[] Units = [(86_400, "d"), (3600, "h"), (60, "min")];

    // As on the page, van-2 comes before van-10.
    private IEnumerable<GatewayRecord> Gateways => fleet.Gateways
        .OrderBy(gateway => Array.IndexOf(Fleet.Standings, fleet.StandingOf(gateway)))
        .ThenBy(gateway => gateway.Id.TrimEnd([.. "0123456789"]), StringComparer.Ordinal)
        .ThenBy(gateway => gateway.Id.Length)
        .ThenBy(gateway => gateway.Id, StringComparer.Ordinal);

    public string[] JsonLines() => [.. Gateways.Select(JsonOf)];

    public string[] Lines()
    {
        string[][] rows = [Heads, .. Gateways.Select(CellsOf)];
        int[] widths = [.. Heads.Select((_, column) => rows.Max(row => row[column].Length))];
        IEnumerable<string> lines =
            rows.Select(row => string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))));
        return rows.Length == 1 ? [] : [.. lines.Select(line => Log.OneLine(line.TrimEnd()))];
    }

    private string JsonOf(GatewayRecord gateway)
    {
        var line = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(line))
        {
            FleetView.WriteRow(json, fleet, gateway, nowMs);
        }

        return Encoding.UTF8.GetString(line.WrittenSpan);
    }

    private string[] CellsOf(GatewayRecord gateway)
    {
        string?[] remarks = [string.Join(", ", gateway.Health?.Alarms ?? []), fleet.Desired.LagOf(gateway)];
        return
        [
            gateway.Name,
            fleet.StandingOf(gateway),
            gateway.Health?.Version ?? Unknown,
            gateway.OwnDocument.Revision?.ToString(CultureInfo.InvariantCulture) ?? Unknown,
            gateway.FleetDocument.Revision?.ToString(CultureInfo.InvariantCulture) ?? Unknown,
            AgeOf(gateway),
            string.Join(". ", remarks.Where(remark => !string.IsNullOrEmpty(remark))),
        ];
    }

    private string AgeOf(GatewayRecord gateway)
    {
        if ((nowMs - gateway.HeardMs) / 1000 is not { } seconds)
        {
            return Unknown;
        }

        (long size, string unit) = Units.FirstOrDefault(unit => seconds >= 2 * unit.Seconds, (1, "s"));
        return $"{seconds / size} {unit}";
    }
}
