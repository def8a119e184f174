using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>The record of a clock: for the plot, for the report, and as CSV.</summary>
internal static class ClockView
{
    private const int Points = 600;
    private const int MostListed = 2000;
    private const long OpenRowSlackMs = 5000;

    /// <summary>With a limit, also what the report needs.</summary>
    public static void Write(Utf8JsonWriter json, ClockTable table, Period asked, long? limitNs, long nowUnixMs)
    {
        asked = InWholeSeconds(asked);
        ClockRow? newest = table.Newest(nowUnixMs);
        List<ClockRow> around = table.RowsAround(asked).FindAll(row => row.UnixMs <= newest?.UnixMs);
        List<ClockRow> rows =
            ClockRow.JoinOverlaps(around.Where(row => row.EndMs > asked.FromMs && row.UnixMs <= asked.ToMs));
        Period period = Closed(asked, rows, newest, nowUnixMs);
        long start = period.FromMs / 1000;
        long end = (period.ToMs + 1) / 1000;
        IEnumerable<ClockSpan> spans = new ClockTimeline(around, table.FirstLockMs()).Spans(start, end);
        var compliance = new ClockCompliance(spans, limitNs ?? long.MaxValue);
        var offsets = new ClockOffsets(rows);
        json.WriteStartObject();
        json.WriteNumber("fromMs", period.FromMs);
        json.WriteNumber("toMs", period.ToMs);
        json.WriteNumber("seconds", end - start);
        json.WriteNumber("paired", compliance.WithinSeconds + compliance.BreachSeconds);
        json.WriteObjects("band", offsets.Band(Points), row =>
        {
            json.WriteNumber("ms", row.UnixMs);
            json.WriteNumber("seconds", row.Seconds);
            json.WriteNumber("paired", row.Paired);
            json.WriteNumber("minNs", row.MinNs);
            json.WriteNumber("maxNs", row.MaxNs);
        });
        json.WriteNumber("briefHoldovers", compliance.BriefHoldovers);
        WriteSpans(json, "holdovers", "holdoverCount", compliance.Holdovers);
        WriteSpans(json, "gaps", "gapCount", compliance.Gaps);
        if (limitNs != null)
        {
            WriteVerdict(json, compliance, limitNs.Value);
            WriteEquipment(json, table.Equipment(period));
            WriteStability(json, offsets);
        }

        json.WriteEndObject();
    }

    public static IEnumerable<string> Lines(List<ClockRow> rows, bool withHoldover) => ClockRow.JoinOverlaps(rows)
        .Select(row => $"{Dates.StampOf(row.UnixMs)},{row.Seconds},{row.Paired},"
            + (row.Paired == 0 ? ",,," : $"{row.MinNs},{row.MaxNs},{row.MeanNs},{row.RmsNs}")
            + (withHoldover ? $",{row.Holdover?.Seconds},{row.Holdover?.BoundNs}" : ""))
        .Prepend("time,seconds,paired,minNs,maxNs,meanNs,rmsNs" + (withHoldover ? ",holdoverSeconds,boundNs" : ""));

    // Both ends round alike, so that a second that begins just where two periods meet belongs to the later alone.
    private static Period InWholeSeconds(Period period)
    {
        static long Up(long unixMs) => 1000 * (long)Math.Ceiling(unixMs / 1000.0);
        return new Period(Up(period.FromMs), Up(period.ToMs) - 1);
    }

    // The future and the row that is still open are not unmeasured time.
    private static Period Closed(Period asked, List<ClockRow> rows, ClockRow? newest, long nowUnixMs)
    {
        long openSinceMs = nowUnixMs - (1000 * (newest?.Seconds ?? 0)) - OpenRowSlackMs;
        long closedMs = Math.Max(openSinceMs / 60_000 * 60_000, newest?.EndMs ?? 0);
        long toMs = Math.Min(asked.ToMs, closedMs - 1);
        long firstMs = rows.Count > 0 ? rows[0].UnixMs : toMs + 1;
        long fromMs = asked.FromMs > Period.EarliestMs ? asked.FromMs : firstMs;
        return new Period(fromMs, Math.Max(fromMs - 1, toMs));
    }

    private static void WriteSpans(Utf8JsonWriter json, string key, string countKey, List<ClockSpan> spans)
    {
        json.WriteNumber(countKey, spans.Count);
        IEnumerable<ClockSpan> longest = spans.OrderByDescending(span => span.Seconds).Take(MostListed);
        json.WriteObjects(key, longest.OrderBy(span => span.Start), span =>
        {
            json.WriteNumber("ms", 1000 * span.Start);
            json.WriteNumber("seconds", span.Seconds);
            json.WriteString("kind", NameOf(span.Kind));
            json.Known(span.Kind == ClockSpanKind.Measured ? "worstNs" : "boundNs", span.Ns);
            if (!span.IsExact)
            {
                json.WriteBoolean("estimated", true);
            }
        });
    }

    private static string NameOf(ClockSpanKind kind) => kind switch
    {
        ClockSpanKind.Measured => "measured",
        ClockSpanKind.Holdover => "holdover",
        ClockSpanKind.NoOffset => "no-offset",
        _ => "no-record",
    };

    private static void WriteVerdict(Utf8JsonWriter json, ClockCompliance compliance, long limitNs)
    {
        json.WriteString("verdict", compliance.Verdict);
        json.WriteNumber("limitNs", limitNs);
        json.WriteNumber("within", compliance.WithinSeconds);
        json.WriteNumber("holdoverWithin", compliance.HoldoverWithinSeconds);
        json.WriteNumber("breached", compliance.BreachSeconds);
        json.WriteNumber("unmeasured", compliance.UnmeasuredSeconds);
        json.Known("worstNs", compliance.Worst?.Ns);
        json.Known("worstMs", 1000 * compliance.Worst?.Start);
        WriteSpans(json, "breaches", "breachCount", compliance.Breaches);
    }

    private static void WriteEquipment(Utf8JsonWriter json, List<(long UnixMs, ClockEquipment Equipment)> changes) =>
        json.WriteObjects("equipment", changes.Take(MostListed), change =>
        {
            json.WriteNumber("ms", change.UnixMs);
            json.Known("serial", change.Equipment.Serial);
            json.Known("firmware", change.Equipment.Firmware);
            json.Known("version", change.Equipment.Version);
            json.Known("ppsSource", change.Equipment.PulseSource);
            json.Known("ppsDelayNs", change.Equipment.DelayNs);
        });

    private static void WriteStability(Utf8JsonWriter json, ClockOffsets offsets) =>
        json.WriteObjects("stability", offsets.Stability(), one =>
        {
            json.WriteNumber("tau", one.TauSeconds);
            json.Known("tdevNs", one.Tdev);
            json.Known("mtieNs", one.Mtie);
        });
}
