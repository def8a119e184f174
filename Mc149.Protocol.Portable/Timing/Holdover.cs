using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable.Timing;

/// <summary>
/// How far the host's clock may be from true time: as measured, or once the offsets have stopped, as estimated.
/// </summary>
internal sealed class Holdover(SettingValues settings)
{
    private const long MeasuredForMs = 3000;
    private const long OverLimitMs = 10_000;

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
    private Instant overLimit = Instant.Unknown;
    private Instant remembered = Instant.Unknown;
    private long lastSecond;
    private long offsetNs;
    private long jitterNs;
    private long spanSecond;
    private long spanOffsetNs;
    private double youngRate = UnmeasuredNsPerSecond;
    private double rate = -1;
    private double earlierRate;

    public bool HasOffset => measured.IsKnown;

    public bool IsMeasuring(Instant now) => now.Since(measured).Ms <= MeasuredForMs;

    public long Seconds(Instant now) => now.Since(measured).Seconds;

    public void Add(long second, long newOffsetNs, long newJitterNs, Instant now)
    {
        long seconds = second - spanSecond;
        double nsPerSecond = seconds > 0 ? (double)Scaled.Abs(newOffsetNs - spanOffsetNs) / seconds : 0;
        bool isStep = Scaled.Abs(newOffsetNs - offsetNs) > StepNsPerSecond * (second - lastSecond);
        bool runsOn = HasOffset && seconds > 0 && !isStep;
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

        measured = now;
        lastSecond = second;
        offsetNs = newOffsetNs;
        jitterNs = Scaled.Or(newJitterNs, jitterNs);
    }

    public long BoundNs(Instant now)
    {
        double seconds = now.Since(measured).Ms / 1000.0;
        double nsPerSecond = Larger(LeastNsPerSecond, rate < 0 ? youngRate : Larger(rate, earlierRate));
        double wanderNs = (nsPerSecond * seconds) + (RateChangeNsPerSecondSquared * seconds * seconds / 2);
        return Scaled.Abs(offsetNs) + (3 * jitterNs) + (long)wanderNs;
    }

    /// <summary>Whether the offset, or in holdover the bound, has been over time-limit for ten seconds.</summary>
    public bool StaysOverLimit(Instant now)
    {
        long limitNs = settings[CoreSettings.TimeLimit];
        if (limitNs <= 0 || !HasOffset || (IsMeasuring(now) ? Scaled.Abs(offsetNs) : BoundNs(now)) <= limitNs)
        {
            overLimit = Instant.Unknown;
        }
        else if (!overLimit.IsKnown)
        {
            overLimit = now;
        }

        return overLimit.IsKnown && now.Since(overLimit).Ms >= OverLimitMs;
    }

    private static double Larger(double one, double other) => one > other ? one : other;

    // The fastest of the last ten to twenty minutes counts.
    private void Remember(double nsPerSecond, Instant now)
    {
        if (now.Since(remembered).Ms >= RateMemoryMs)
        {
            earlierRate = rate;
            rate = 0;
            remembered = now;
        }

        rate = Larger(rate, nsPerSecond);
    }
}
