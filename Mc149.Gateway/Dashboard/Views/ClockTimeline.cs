using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

internal enum ClockSpanKind
{
    Measured,
    Holdover,

    /// <summary>The gateway ran, and had never had an offset.</summary>
    NoOffset,

    /// <summary>The gateway did not run, or its row is lost.</summary>
    NoRecord,
}

/// <summary>Some seconds that are all alike. The times are Unix seconds, and the end is the first one after.</summary>
/// <param name="Kind">What they are.</param>
/// <param name="Start">The first.</param>
/// <param name="End">The one after the last.</param>
/// <param name="Ns">The worst offset of their row, or in holdover the bound. Null if there is none.</param>
/// <param name="IsExact">False if their row gives only their number, so that their place in it is a guess.</param>
internal readonly record struct ClockSpan(ClockSpanKind Kind, long Start, long End, long? Ns, bool IsExact = true)
{
    public long Seconds => End - Start;
}

/// <summary>
/// Lays a clock's rows out as spans that leave no second out and hold none twice. What a second is depends only on its
/// row and that row's neighbours, so any two reports agree on it.
/// </summary>
/// <param name="rows">In any order.</param>
/// <param name="firstLockMs">See <see cref="History.ClockTable.FirstLockMs"/>.</param>
internal sealed class ClockTimeline(List<ClockRow> rows, long? firstLockMs)
{
    private readonly List<ClockRow> ordered = WithRaisedBounds(InOrderOfEnd(rows));

    /// <summary>From one second until before another.</summary>
    public IEnumerable<ClockSpan> Spans(long start, long end)
    {
        var ofRow = new List<ClockSpan>();
        long done = start;
        for (int i = 0; i < ordered.Count && done < end; i++)
        {
            ofRow.Clear();
            LayOut(i, ofRow);
            foreach (ClockSpan span in ofRow)
            {
                if (span.Start > done && done < end)
                {
                    yield return new ClockSpan(ClockSpanKind.NoRecord, done, Math.Min(span.Start, end), null);
                    done = Math.Min(span.Start, end);
                }

                if (span.End > done && done < end)
                {
                    yield return span with { Start = done, End = Math.Min(span.End, end) };
                    done = Math.Min(span.End, end);
                }
            }
        }

        if (done < end)
        {
            yield return new ClockSpan(ClockSpanKind.NoRecord, done, end, null);
        }
    }

    private static long StartOf(ClockRow row) => row.UnixMs / 1000;

    private static long EndOf(ClockRow row) => StartOf(row) + row.Seconds;

    // After a restart a row begins at the same minute as the last one, and holds only the seconds after that one's end.
    private static List<ClockRow> InOrderOfEnd(List<ClockRow> rows)
    {
        var ordered = new List<ClockRow>(rows.Count);
        bool isInOrder = Enumerable.Range(1, Math.Max(0, rows.Count - 1)).All(i => rows[i].EndMs > rows[i - 1].EndMs);
        foreach (ClockRow row in isInOrder ? rows.AsEnumerable() : rows.OrderBy(row => (EndOf(row), -row.Paired)))
        {
            long freeSeconds = ordered.Count == 0 ? long.MaxValue : EndOf(row) - EndOf(ordered[^1]);
            if (row.Paired > freeSeconds && ordered[^1] is { Paired: > 0 } last)
            {
                // Both tell of the same seconds, and neither's excursion may be lost.
                ordered[^1] =
                    last with { MinNs = Math.Min(last.MinNs, row.MinNs), MaxNs = Math.Max(last.MaxNs, row.MaxNs) };
            }

            if (freeSeconds > 0)
            {
                ordered.Add(row);
            }
        }

        return ordered;
    }

    // If the first offset after a holdover exceeds its bound, the gateway raises the bound to that offset.
    // It has already sent the holdover's earlier rows by then, so their bounds are raised here.
    private static List<ClockRow> WithRaisedBounds(List<ClockRow> rows)
    {
        long? closingNs = null;
        for (int i = rows.Count - 1; i > 0; i--)
        {
            ClockRow row = rows[i];
            ClockRow before = rows[i - 1];
            bool runsOn = row.Holdover?.Spans is [var first, ..] && StartOf(row) + first.Start <= EndOf(before);
            if (row.Paired > 0)
            {
                closingNs = ClosingOffsetNs(row, raisedNs: runsOn ? row.Holdover!.BoundNs : before.Holdover?.BoundNs);
            }

            bool endsAtEdge = row.Paired > 0 && StartOf(row) == EndOf(before);
            bool lastsToEdge = before.Holdover?.Spans is [.., var last] && last.End == before.Seconds;
            if (!lastsToEdge || !(runsOn || endsAtEdge))
            {
                closingNs = null;
            }
            else if (closingNs > before.Holdover!.BoundNs)
            {
                rows[i - 1] = before with { Holdover = before.Holdover with { BoundNs = closingNs } };
            }
        }

        return rows;
    }

    // A row does not give its first offset. That lies between its extremes, and within the bound that it has raised.
    private static long ClosingOffsetNs(ClockRow row, long? raisedNs)
    {
        long leastNs = Math.Abs(Math.Min(Math.Max(0, row.MinNs), row.MaxNs));
        return Math.Max(leastNs, Math.Min(Math.Abs(row.WorstNs), raisedNs ?? long.MaxValue));
    }

    private void LayOut(int index, List<ClockSpan> spans)
    {
        ClockRow row = ordered[index];
        long earliest = index > 0 ? EndOf(ordered[index - 1]) : long.MinValue;
        long start = Math.Max(StartOf(row), earliest);
        if (row.Holdover is { } holdover)
        {
            LayOutWithHoldover(row, holdover, start, earliest, spans);
            return;
        }

        long end = EndOf(row);
        long missing = Math.Max(0, end - start - row.Paired);
        if (missing == 0)
        {
            spans.Add(new ClockSpan(ClockSpanKind.Measured, start, end, row.WorstNs));
            return;
        }

        // Either the gateway has never had an offset, or it is of 0.3.0, which does not say which seconds lack one.
        bool followsOn = FollowsOn(index);
        ClockSpanKind kind = row.UnixMs > firstLockMs ? ClockSpanKind.Holdover : ClockSpanKind.NoOffset;
        if (row.Paired == 0)
        {
            spans.Add(new ClockSpan(kind, start, end, null));
        }
        else if (!followsOn || kind == ClockSpanKind.NoOffset || LacksItsFirstSeconds(index))
        {
            bool isGuess = followsOn && kind == ClockSpanKind.Holdover;
            spans.Add(new ClockSpan(followsOn ? kind : ClockSpanKind.NoRecord, start, start + missing, null, !isGuess));
            spans.Add(new ClockSpan(ClockSpanKind.Measured, start + missing, end, row.WorstNs, !isGuess));
        }
        else
        {
            spans.Add(new ClockSpan(ClockSpanKind.Measured, start, end - missing, row.WorstNs, IsExact: false));
            spans.Add(new ClockSpan(kind, end - missing, end, null, IsExact: false));
        }
    }

    private bool FollowsOn(int index) =>
        index > 0 && index < ordered.Count && StartOf(ordered[index]) == EndOf(ordered[index - 1]);

    // The missing seconds most likely adjoin those of a neighbour. The first row of a run lacks only its first ones.
    private bool LacksItsFirstSeconds(int index)
    {
        ClockRow before = ordered[index - 1];
        bool mayEndInHoldover = before.Paired < before.Seconds && FollowsOn(index - 1);
        bool isNextEmpty = FollowsOn(index + 1) && ordered[index + 1].Paired == 0;
        return before.Paired == 0 || (mayEndInHoldover && !isNextEmpty);
    }

    private static void LayOutWithHoldover(
        ClockRow row, RowHoldover holdover, long start, long earliest, List<ClockSpan> spans)
    {
        ClockSpan[] listed =
        [
            .. holdover.Spans
                .Select(span => (Start: Math.Max(earliest, StartOf(row) + span.Start), End: StartOf(row) + span.End))
                .Where(span => span.End > span.Start)
                .Select(span => new ClockSpan(ClockSpanKind.Holdover, span.Start, span.End, holdover.BoundNs)),
        ];
        long free = EndOf(row) - start - listed.Sum(span => Math.Max(0, span.End - Math.Max(start, span.Start)));
        long listedInRow = holdover.Spans.Sum(span => Math.Max(0, span.End - Math.Max(0, span.Start)));
        long paired = Math.Min(row.Paired, free);
        long unlisted = Math.Clamp(holdover.Seconds - listedInRow, 0, free - paired);

        // The seconds between the listed holdovers are dealt out in this order.
        long beforeRun = free - paired - unlisted;
        long at = start;
        foreach (ClockSpan span in listed)
        {
            FillUntil(span.Start);
            spans.Add(span);
            at = Math.Max(at, span.End);
        }

        FillUntil(EndOf(row));

        void FillUntil(long end)
        {
            Deal(ref beforeRun, end, new ClockSpan(ClockSpanKind.NoRecord, 0, 0, null));
            Deal(ref paired, end, new ClockSpan(ClockSpanKind.Measured, 0, 0, row.WorstNs));
            Deal(ref unlisted, end, new ClockSpan(ClockSpanKind.Holdover, 0, 0, holdover.BoundNs, IsExact: false));
        }

        void Deal(ref long left, long end, ClockSpan like)
        {
            long seconds = Math.Min(left, end - at);
            if (seconds > 0)
            {
                spans.Add(like with { Start = at, End = at + seconds });
                at += seconds;
                left -= seconds;
            }
        }
    }
}
