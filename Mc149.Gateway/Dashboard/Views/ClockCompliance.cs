namespace Mc149.Gateway.Dashboard.Views;

/// <summary>
/// Holds each second of a clock to a limit. One without an offset complies only if its bound is known and within it.
/// </summary>
internal sealed class ClockCompliance
{
    // A lock outlasts fewer missing seconds. They count as holdover, but are not listed as one.
    private const long LeastListedSeconds = 4;

    // Set if the period has some seconds of a row that does not say which of them were measured.
    private bool restsOnGuess;

    public ClockCompliance(IEnumerable<ClockSpan> spans, long limitNs)
    {
        foreach (ClockSpan span in spans)
        {
            Add(span, isWithin: span.Ns is { } ns && Math.Abs(ns) <= limitNs);
        }

        BriefHoldovers = Holdovers.RemoveAll(holdover => holdover.Seconds < LeastListedSeconds);
    }

    public long WithinSeconds { get; private set; }

    public long HoldoverWithinSeconds { get; private set; }

    /// <summary>All the measured seconds of each row that has an offset beyond the limit.</summary>
    public long BreachSeconds { get; private set; }

    public long UnmeasuredSeconds { get; private set; }

    public ClockSpan? Worst { get; private set; }

    public List<ClockSpan> Breaches { get; } = [];

    /// <summary>The unmeasured time.</summary>
    public List<ClockSpan> Gaps { get; } = [];

    public List<ClockSpan> Holdovers { get; } = [];

    /// <summary>How many are too short for that list.</summary>
    public int BriefHoldovers { get; }

    public string Verdict
    {
        get
        {
            if (BreachSeconds > 0)
            {
                return "breached";
            }

            bool isAllShown = UnmeasuredSeconds == 0 && !restsOnGuess;
            return isAllShown && WithinSeconds + HoldoverWithinSeconds > 0 ? "complied" : "not-shown";
        }
    }

    private static void Extend(List<ClockSpan> list, ClockSpan span)
    {
        if (list is not [.., var last] || last.End != span.Start || last.Kind != span.Kind)
        {
            list.Add(span);
            return;
        }

        long? worstNs = (last.Ns, span.Ns) is (long one, long other) ? long.MaxMagnitude(one, other) : null;
        list[^1] = last with { End = span.End, Ns = worstNs, IsExact = last.IsExact && span.IsExact };
    }

    private void Add(ClockSpan span, bool isWithin)
    {
        bool isMeasured = span.Kind == ClockSpanKind.Measured;
        restsOnGuess |= isMeasured && !span.IsExact;
        if (isMeasured && (Worst is not { Ns: long worstNs } || Math.Abs(span.Ns!.Value) > Math.Abs(worstNs)))
        {
            Worst = span;
        }

        // A row that lists its holdovers leaves out only the shortest, which are not one spell.
        if (span.Kind == ClockSpanKind.Holdover && (span.IsExact || span.Ns == null))
        {
            Extend(Holdovers, span);
        }

        switch (isMeasured, isWithin)
        {
            case (true, true):
                WithinSeconds += span.Seconds;
                break;
            case (false, true):
                HoldoverWithinSeconds += span.Seconds;
                break;
            case (true, false):
                BreachSeconds += span.Seconds;
                Extend(Breaches, span);
                break;
            default:
                UnmeasuredSeconds += span.Seconds;
                Extend(Gaps, span);
                break;
        }
    }
}
