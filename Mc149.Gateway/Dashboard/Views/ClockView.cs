using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>The record of a clock: for the plot, for the report, and as CSV.</summary>
internal static class ClockView
{
    private const int Points = 600;
    private const int MostHoldovers = 2000;

    /// <summary>With a limit, also what the report needs.</summary>
    public static void Write(Utf8JsonWriter json, List<ClockRow> rows, Period period, long? limitNs)
    {
        var summary = new ClockSummary(rows, period);
        List<(long StartMs, long Seconds)> holdovers = summary.Holdovers();
        json.WriteStartObject();
        json.WriteNumber("fromMs", period.FromMs);
        json.WriteNumber("toMs", period.ToMs);
        json.WriteNumber("seconds", summary.Seconds);
        json.WriteNumber("paired", summary.Paired);
        json.WriteObjects("band", summary.Band(Points), row =>
        {
            json.WriteNumber("ms", row.UnixMs);
            json.WriteNumber("seconds", row.Seconds);
            json.WriteNumber("paired", row.Paired);
            json.WriteNumber("minNs", row.MinNs);
            json.WriteNumber("maxNs", row.MaxNs);
        });
        json.WriteNumber("holdoverCount", holdovers.Count);
        json.WriteObjects(
            "holdovers", holdovers.OrderByDescending(one => one.Seconds).Take(MostHoldovers).Order(), holdover =>
        {
            json.WriteNumber("ms", holdover.StartMs);
            json.WriteNumber("seconds", holdover.Seconds);
        });
        if (limitNs != null)
        {
            WriteReport(json, summary, limitNs.Value);
        }

        json.WriteEndObject();
    }

    public static IEnumerable<string> Lines(List<ClockRow> rows) => rows
        .Select(row => $"{Dates.StampOf(row.UnixMs)},{row.Seconds},{row.Paired},"
            + (row.Paired == 0 ? ",,," : $"{row.MinNs},{row.MaxNs},{row.MeanNs},{row.RmsNs}"))
        .Prepend("time,seconds,paired,minNs,maxNs,meanNs,rmsNs");

    private static void WriteReport(Utf8JsonWriter json, ClockSummary summary, long limitNs)
    {
        ClockRow? worst = summary.Worst;
        json.WriteNumber("within", summary.SecondsWithin(limitNs));
        json.Known("worstNs", worst?.WorstNs);
        json.Known("worstMs", worst?.UnixMs);
        json.WriteObjects("stability", summary.Stability(), one =>
        {
            json.WriteNumber("tau", one.TauSeconds);
            json.Known("tdevNs", one.Tdev);
            json.Known("mtieNs", one.Mtie);
        });
    }
}
