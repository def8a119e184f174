namespace Mc149.Gateway.Dashboard.Model;

/// <summary>One payload of time/stats. With nothing paired, the offsets mean nothing.</summary>
internal readonly record struct ClockRow(
    long UnixMs, long Seconds, long Paired, long MinNs, long MaxNs, long MeanNs, long RmsNs)
{
    // Some 140 years, and far from where a sum would overflow.
    private const long MostNs = long.MaxValue / 2;

    public RowHoldover? Holdover { get; init; }

    public long EndMs => UnixMs + (1000 * Seconds);

    public long WorstNs => -MinNs > MaxNs ? MinNs : MaxNs;

    public static ClockRow Read(JsonFields json)
    {
        long seconds = json.Whole("seconds", 1, 86_400) ?? throw new FormatException();
        long paired = json.Whole("paired", 0, seconds) ?? throw new FormatException();
        long Ns(string key) => paired == 0 ? 0 : json.Whole(key, -MostNs, MostNs) ?? throw new FormatException();
        long unixMs = json.UnixMs("time") ?? throw new FormatException();
        return new(unixMs, seconds, paired, Ns("minNs"), Ns("maxNs"), Ns("meanNs"), Ns("rmsNs"))
        {
            Holdover = RowHoldover.Read(json, seconds),
        };
    }

    /// <summary>Rows in order of their start, with those that overlap, as around a restart, joined.</summary>
    public static List<ClockRow> JoinOverlaps(IEnumerable<ClockRow> rows)
    {
        var joined = new List<ClockRow>();
        foreach (ClockRow row in rows)
        {
            if (joined.Count > 0 && row.UnixMs < joined[^1].EndMs)
            {
                ClockRow both = joined[^1].Join(row);
                long unpaired = both.Seconds - both.Paired;
                joined[^1] = both with { Holdover = Sum(joined[^1].Holdover, row.Holdover, unpaired) };
            }
            else
            {
                joined.Add(row);
            }
        }

        return joined;
    }

    /// <summary>The offsets of both, over the time between too. The other must not begin earlier.</summary>
    public ClockRow Join(ClockRow other)
    {
        long seconds = (Math.Max(EndMs, other.EndMs) - UnixMs) / 1000;
        if (Paired == 0 || other.Paired == 0)
        {
            return (Paired == 0 ? other : this) with { UnixMs = UnixMs, Seconds = seconds };
        }

        double share = (double)other.Paired / (Paired + other.Paired);
        return new(
            UnixMs,
            seconds,
            Math.Min(seconds, Paired + other.Paired),
            Math.Min(MinNs, other.MinNs),
            Math.Max(MaxNs, other.MaxNs),
            MeanNs + (long)(share * (other.MeanNs - MeanNs)),
            (long)Math.Sqrt(double.Lerp((double)RmsNs * RmsNs, (double)other.RmsNs * other.RmsNs, share)));
    }

    private static RowHoldover? Sum(RowHoldover? one, RowHoldover? other, long mostSeconds)
    {
        if (one == null || other == null)
        {
            return one ?? other;
        }

        long? boundNs = (one.BoundNs, other.BoundNs) is (long first, long second) ? Math.Max(first, second) : null;
        return new RowHoldover(Math.Min(one.Seconds + other.Seconds, mostSeconds), boundNs, []);
    }
}
