namespace Mc149.Gateway.Dashboard.Model;

/// <summary>One payload of time/stats. With nothing paired, the offsets mean nothing.</summary>
internal readonly record struct ClockRow(
    long UnixMs, long Seconds, long Paired, long MinNs, long MaxNs, long MeanNs, long RmsNs)
{
    // Some 140 years, and far from where a sum would overflow.
    private const long MostNs = long.MaxValue / 2;

    public long EndMs => UnixMs + (1000 * Seconds);

    public long WorstNs => -MinNs > MaxNs ? MinNs : MaxNs;

    public static ClockRow Read(JsonFields json)
    {
        long seconds = json.Whole("seconds", 1, 86_400) ?? throw new FormatException();
        long paired = json.Whole("paired", 0, seconds) ?? throw new FormatException();
        long Ns(string key) => paired == 0 ? 0 : json.Whole(key, -MostNs, MostNs) ?? throw new FormatException();
        return new(json.UnixMs("time") ?? throw new FormatException(), seconds, paired, Ns("minNs"), Ns("maxNs"),
            Ns("meanNs"), Ns("rmsNs"));
    }

    /// <summary>One row for both, and for the time between. The other must not begin earlier.</summary>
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
}
