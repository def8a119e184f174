using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable.Timing;

/// <summary>
/// How far the host's clock may be from true time: as measured, or once the offsets have stopped, as estimated.
/// </summary>
internal sealed class Holdover(SettingValues settings)
{
    private const long MeasuredForMs = 3000;
    private const long OverLimitNs = 10 * Scaled.NsPerSecond;

    // Over this span, a few microseconds of interrupt latency no longer pass for a rate.
    private const long RateSpanSeconds = 16;
    private const long RateMemoryMs = 600_000;
    private const double LeastNsPerSecond = 100;
    private const double UnmeasuredNsPerSecond = 100_000;

    // The kernel slews no faster than 500 ppm, so a faster change is a step.
    private const double StepNsPerSecond = 500_000;

    // A crystal's rate moves with its temperature: 1 ppm in an hour.
    private const double RateChangeNsPerSecondSquared = 1000.0 / 3600;

    private Instant measured = Instant.Unknown;
    private long overLimitSinceNs = Scaled.Unknown;
    private Instant remembered = Instant.Unknown;
    private long lastSecond = Scaled.Unknown;
    private long offsetNs;
    private long jitterNs;
    private long spanSecond;
    private long spanOffsetNs;
    private double youngRate = UnmeasuredNsPerSecond;
    private double rate = -1;
    private double earlierRate;

    /// <summary>Whether there has ever been one, in this run or an earlier one.</summary>
    public bool HasOffset;

    /// <summary>The bound at the moment of the last offset.</summary>
    public long FirstBoundNs => Scaled.Abs(offsetNs) + (3 * jitterNs);

    public double DriftNsPerSecond => Larger(LeastNsPerSecond, rate < 0 ? youngRate : Larger(rate, earlierRate));

    public bool IsMeasuring(Instant now) => now.MsSince(measured) <= MeasuredForMs;

    /// <summary>Since the last offset, if its time is known.</summary>
    public long Seconds(Instant now) => measured.IsKnown ? now.SecondsSince(measured) : Scaled.Unknown;

    /// <summary>The same in milliseconds.</summary>
    public long Ms(Instant now) => measured.IsKnown ? now.MsSince(measured) : Scaled.Unknown;

    public MeasuredOffset? LastOffset() =>
        measured.IsKnown ? new MeasuredOffset(measured.Ns, offsetNs, jitterNs, DriftNsPerSecond) : null;

    /// <summary>Goes on from an earlier run. Without its last offset, the bound is unknown.</summary>
    public void Resume(MeasuredOffset? last, bool wasOverLimit, Instant now)
    {
        HasOffset = true;
        if (last != null && last.SteadyNs <= now.Ns)
        {
            measured = new Instant(last.SteadyNs);
            offsetNs = last.OffsetNs;
            jitterNs = last.JitterNs;
            youngRate = last.DriftNsPerSecond;
        }

        if (wasOverLimit)
        {
            overLimitSinceNs = now.Ns - OverLimitNs;
        }
    }

    public void Add(long second, long newOffsetNs, long newJitterNs, Instant now)
    {
        long seconds = second - spanSecond;
        double nsPerSecond = seconds > 0 ? (double)Scaled.Abs(newOffsetNs - spanOffsetNs) / seconds : 0;
        bool runsOn = lastSecond != Scaled.Unknown && seconds > 0 && !IsStep(second, newOffsetNs);
        if (runsOn)
        {
            youngRate = nsPerSecond;
        }

        if (runsOn && seconds >= RateSpanSeconds)
        {
            Remember(nsPerSecond, now);
        }

        if (!runsOn || seconds >= RateSpanSeconds)
        {
            spanSecond = second;
            spanOffsetNs = newOffsetNs;
        }

        HasOffset = true;
        measured = now;
        lastSecond = second;
        offsetNs = newOffsetNs;
        jitterNs = Scaled.Or(newJitterNs, jitterNs);
    }

    /// <summary>Unknown if the last offset is.</summary>
    public long BoundNs(Instant now) =>
        measured.IsKnown ? BoundNs(FirstBoundNs, DriftNsPerSecond, now.MsSince(measured) / 1000.0) : Scaled.Unknown;

    /// <summary>The bound so many seconds after an offset.</summary>
    public static long BoundNs(long firstBoundNs, double driftNsPerSecond, double seconds)
    {
        double wanderNs = (driftNsPerSecond * seconds) + (RateChangeNsPerSecondSquared * seconds * seconds / 2);
        return firstBoundNs + (long)wanderNs;
    }

    /// <summary>Whether the offset, or in holdover the bound, has been over time-limit for ten seconds.</summary>
    public bool StaysOverLimit(Instant now)
    {
        if (!IsOverLimit(now))
        {
            overLimitSinceNs = Scaled.Unknown;
            return false;
        }

        overLimitSinceNs = Scaled.Or(overLimitSinceNs, now.Ns);
        return now.Ns - overLimitSinceNs >= OverLimitNs;
    }

    private static double Larger(double one, double other) => one > other ? one : other;

    private bool IsStep(long second, long newOffsetNs) =>
        Scaled.Abs(newOffsetNs - offsetNs) > StepNsPerSecond * (second - lastSecond);

    private bool IsOverLimit(Instant now)
    {
        long limitNs = settings[CoreSettings.TimeLimit];
        if (limitNs <= 0 || !HasOffset)
        {
            return false;
        }

        long errorNs = IsMeasuring(now) ? Scaled.Abs(offsetNs) : BoundNs(now);
        return errorNs == Scaled.Unknown || errorNs > limitNs;
    }

    // The fastest of the last ten to twenty minutes counts.
    private void Remember(double nsPerSecond, Instant now)
    {
        if (now.MsSince(remembered) >= RateMemoryMs)
        {
            earlierRate = rate;
            rate = 0;
            remembered = now;
        }

        rate = Larger(rate, nsPerSecond);
    }
}
