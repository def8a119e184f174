using Mc149.Gnss.Stability;

namespace Mc149.Gateway.Files.Phase;

/// <summary>
/// Makes phases in seconds, at whole steps of time, of a log's readings. It refuses numbers that cannot be phases.
/// </summary>
internal sealed class PhaseSamples
{
    private const int MedianSamples = 1001;

    // Time stamps advance by their interval to within this share.
    private const double StampShare = 1e-3;
    private const double LeastStampIntervalSeconds = 1e-3;

    private readonly PhaseOptions options;
    private readonly List<WideNumber> readings;
    private long[] steps;
    private double[] phases;

    public PhaseSamples(PhaseLog log, PhaseOptions options)
    {
        this.options = options;
        readings = log.Readings;
        double usualStep = log.HasTimes == true ? UsualStep([.. log.Times]) : 1;
        IntervalSeconds = options.IntervalSeconds ?? usualStep;

        // A column that rises by one may only count the lines.
        if (IntervalSeconds != usualStep && (log.HasDates || usualStep != 1))
        {
            throw new FailureException($"the log's own times are {usualStep} s apart. Leave out --interval.");
        }

        double firstTime = log.Times[0];
        steps = [.. log.Times.Select(time => (long)Math.Round((time - firstTime) / usualStep))];
        phases = new double[readings.Count];
        double unit = log.HasUnit ? 1 : options.UnitSeconds ?? 1;
        if (options.IsFrequency)
        {
            TakeFrequencies();
        }
        else if (!log.HasUnit && StampInterval(unit) is { } interval)
        {
            TakeStamps(interval, unit);
        }
        else
        {
            RequirePhases(isUnitKnown: log.HasUnit || options.UnitSeconds != null);
            TakePhases(unit, mayWrap: !log.ArePayloads);
        }

        PutInOrder();
        Series = options.IsFrequency ? Integrated() : new PhaseSeries(steps, phases);
    }

    public PhaseSeries Series { get; }

    public double IntervalSeconds { get; private set; }

    /// <summary>What the numbers were taken for.</summary>
    public string Meaning { get; private set; } = "phases";

    public int Count => steps.Length;

    public long Gaps { get; private set; }

    public long MissingSteps => steps[^1] - steps[0] + 1 - Count;

    public long Repeated => readings.Count - Count;

    private static double Median(int count, Func<int, double> value)
    {
        int stride = Math.Max(1, count / MedianSamples);
        double[] some = [.. Enumerable.Range(0, count / stride).Select(i => value(i * stride)).Order()];
        return some[some.Length / 2];
    }

    private static double Rounded(double value, int digits) =>
        double.Parse(value.ToString($"e{digits - 1}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    // A log's times jitter, and a day's fraction may have few digits.
    private static double UsualStep(double[] times)
    {
        Array.Sort(times);
        double[] rises = [.. times.Zip(times.Skip(1), (one, next) => next - one).Where(rise => rise > 0)];
        double step = rises.Length == 0 ? 1 : Median(rises.Length, i => rises[i]);
        return step > 0.8 ? Math.Round(step) : Rounded(step, 2);
    }

    private double UsualChange(Func<double, double> size) =>
        Median(readings.Count - 1, i => size(readings[i + 1] - readings[i]));

    // Null unless the readings are the times of pulses.
    private double? StampInterval(double unit)
    {
        double rise = unit * UsualChange(change => change);
        double interval = options.IntervalSeconds ?? Rounded(rise, 3);
        double scatter = UsualChange(change => Math.Abs((unit * change) - interval));
        bool isRound = options.IntervalSeconds != null || double.IsInteger(interval) || interval == Rounded(rise, 1);
        return interval >= LeastStampIntervalSeconds && isRound && scatter < StampShare * interval ? interval : null;
    }

    private void TakeStamps(double interval, double unit)
    {
        Meaning = "time stamps";
        IntervalSeconds = interval;
        steps[0] = 0;
        for (int i = 1; i < readings.Count; i++)
        {
            double rise = unit * (readings[i] - readings[i - 1]);
            if (rise < -interval / 2)
            {
                rise += WrapOf(unit * readings[i - 1].Value, rise, interval);
            }

            long pulses = (long)Math.Round(rise / interval);
            steps[i] = steps[i - 1] + pulses;
            phases[i] = phases[i - 1] + (rise - (pulses * interval));
        }
    }

    // A counter may print only the last digits of its seconds.
    private static double WrapOf(double stamp, double rise, double interval)
    {
        double wrap = double.Exp10(Math.Ceiling(Math.Log10(stamp)));
        return rise + wrap < 3.5 * interval
            ? wrap
            : throw new FailureException(
                $"the time stamps go back after {stamp} s, as when a counter restarts. Give each run by itself.");
    }

    private void RequirePhases(bool isUnitKnown)
    {
        double size = Median(readings.Count, i => Math.Abs(readings[i].Value));

        // The wrap of a counter at a whole second is no change.
        double change = UsualChange(change => Math.Abs(size <= 1 ? Math.IEEERemainder(change, 1) : change));
        bool areWhole = size >= 1 && readings.Take(MedianSamples).All(one => double.IsInteger(one.Value));
        if (!isUnitKnown && (size >= 1000 || areWhole || change >= (size > 1 ? 1e-3 : 0.1)))
        {
            throw new FailureException(
                $"the numbers are about {size:g6} and change by {change:g2} from one to the next, so they are no "
                + "phases in seconds. Give their unit, as with --unit ns; or --frequency if they are frequencies.");
        }
    }

    private void TakePhases(double unit, bool mayWrap)
    {
        for (int i = 1; i < readings.Count; i++)
        {
            // A counter gives a pulse that is just early as nearly a second late.
            double phase = unit * (readings[i] - readings[0]);
            double jump = phase - phases[i - 1];
            phases[i] = Math.Abs(Math.Abs(jump) - 1) < 0.01 && mayWrap ? phase - Math.Sign(jump) : phase;
        }
    }

    private void TakeFrequencies()
    {
        double size = Median(readings.Count, i => readings[i].Value);
        double nominal = options.NominalHz ?? (size > 0.5 ? Rounded(size, 5) : 0);
        Meaning = nominal == 0 ? "fractional frequencies" : $"frequencies of nominally {nominal} Hz";
        var origin = new WideNumber((long)nominal, nominal - (long)nominal);
        phases = [.. readings.Select(one => nominal == 0 ? one.Value : (one - origin) / nominal)];
    }

    private void PutInOrder()
    {
        if (Enumerable.Range(1, steps.Length - 1).Any(i => steps[i] < steps[i - 1]))
        {
            Array.Sort(steps, phases);
        }

        int kept = 1;
        for (int i = 1; i < steps.Length; i++)
        {
            if (steps[i] > steps[kept - 1])
            {
                Gaps += steps[i] > steps[kept - 1] + 1 ? 1 : 0;
                steps[kept] = steps[i];
                phases[kept++] = phases[i];
            }
        }

        Array.Resize(ref steps, kept);
        Array.Resize(ref phases, kept);
    }

    // Each frequency leads from the phase at its step to the next. The mean bridges a gap, as in NIST SP 1065.
    private PhaseSeries Integrated()
    {
        double mean = phases.Average();
        List<long> at = [steps[0]];
        List<double> sums = [0];
        for (int i = 0; i < steps.Length; i++)
        {
            if (steps[i] > at[^1])
            {
                sums.Add(sums[^1] + (mean * IntervalSeconds * (steps[i] - at[^1])));
                at.Add(steps[i]);
            }

            sums.Add(sums[^1] + (phases[i] * IntervalSeconds));
            at.Add(steps[i] + 1);
        }

        return new PhaseSeries([.. at], [.. sums]);
    }
}
