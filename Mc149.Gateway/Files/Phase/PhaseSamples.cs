using Mc149.Gnss.Stability;
using static Mc149.Gateway.Files.Phase.Estimates;

namespace Mc149.Gateway.Files.Phase;

/// <summary>
/// Makes phases in seconds, at whole steps of time, of a log's readings. It refuses numbers that cannot be phases.
/// </summary>
internal sealed class PhaseSamples
{
    // So many times the usual change from one reading to the next.
    private const double WildChanges = 10_000;
    private const double LeapChanges = 50;

    private const double MostFraction = 1e-3;
    private const double MostFractionalChange = 1e-4;

    // A bare number under this may as well be parts in a million, unless it is near a round one, as 50 is.
    private const double LeastBareHz = 1000;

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
        DropMissingValueMarks(log);
        DropCutEnds(log);
        var timeSteps = TimeSteps.Of(log, options.IntervalSeconds);
        steps = timeSteps.Steps;
        IntervalSeconds = timeSteps.IntervalSeconds;
        EvenIntervalSeconds = timeSteps.EvenIntervalSeconds;
        phases = new double[readings.Count];
        RequireQuantity(log.Quantity);
        bool hasUnit = log.Quantity == Quantity.Time;
        double unit = hasUnit ? 1 : options.UnitSeconds ?? 1;
        if (options.IsFrequency)
        {
            TakeFrequencies(isFraction: log.Quantity == Quantity.Fraction, isHertz: log.Quantity == Quantity.Hertz);
        }
        else if (!hasUnit && StampInterval(unit) is { } interval)
        {
            TakeStamps(interval, unit);
        }
        else
        {
            RequirePhases(isUnitKnown: hasUnit || options.UnitSeconds != null || log.IsOfDaemon);
            TakePhases(unit, mayWrap: !log.ArePayloads && !log.IsOfDaemon);
        }

        PutInOrder();
        Leap = FindLeap();
        Series = options.IsFrequency ? Integrated() : new PhaseSeries(steps, phases);
    }

    public PhaseSeries Series { get; }

    public double IntervalSeconds { get; private set; }

    /// <summary>See <see cref="TimeSteps.EvenIntervalSeconds"/>.</summary>
    public double? EvenIntervalSeconds { get; }

    /// <summary>What the numbers were taken for.</summary>
    public string Meaning { get; private set; } = "phases";

    public int Count => steps.Length;

    public long Gaps { get; private set; }

    public long MissingSteps => steps[^1] - steps[0] + 1 - Count;

    public long Repeated => readings.Count - Count;

    /// <summary>Readings at the ends that are left out, since they are nothing like their neighbours.</summary>
    public List<double> Cut { get; } = [];

    /// <summary>How many readings are left out as a logger's marks for none.</summary>
    public int Marks { get; private set; }

    /// <summary>How many readings are moved by a second, as a counter's wrap.</summary>
    public int Unwrapped { get; private set; }

    /// <summary>The largest change between two readings, and the seconds to it, if it dwarfs the usual one.</summary>
    public (double Change, double AtSeconds)? Leap { get; }

    private (double, double)? FindLeap()
    {
        if (phases.Length < 10)
        {
            return null;
        }

        double ChangeAt(int i) => Math.Abs(phases[i + 1] - phases[i]) / (steps[i + 1] - steps[i]);
        double usual = Median(phases.Length - 1, ChangeAt);
        int worst = Enumerable.Range(0, phases.Length - 1).MaxBy(ChangeAt);
        return usual > 0 && ChangeAt(worst) > LeapChanges * usual
            ? (phases[worst + 1] - phases[worst], (steps[worst + 1] - steps[0]) * IntervalSeconds)
            : null;
    }

    // Loggers write the likes of -999 for a missing value. It is a true reading if others lie near it.
    private void DropMissingValueMarks(PhaseLog log)
    {
        if (log.Nines.Count == 0)
        {
            return;
        }

        double[] others = [.. readings.Select(one => one.Value).Where(value => !log.Nines.Contains(value))];
        if (others.Length < 3)
        {
            return;
        }

        double least = others.Min();
        double most = others.Max();
        bool IsMark(double value) => value < least - (most - least) || value > most + (most - least);
        int[] kept = [.. Enumerable.Range(0, readings.Count).Where(i => !IsMark(readings[i].Value))];
        Marks = readings.Count - kept.Length;
        log.Keep(kept);
    }

    // A log that was begun or ended amid a line has a wild number there.
    private void DropCutEnds(PhaseLog log)
    {
        double usual = UsualChange(Math.Abs);
        foreach (bool isFirst in (bool[])[true, false])
        {
            int at = isFirst ? 0 : readings.Count - 1;
            double change = Math.Abs(readings[at] - readings[isFirst ? 1 : at - 1]);
            bool isWrap = Math.Abs(change - 1) < 0.01 && usual < 0.01;
            if (readings.Count > 10 && usual > 0 && change > WildChanges * usual && !isWrap && !log.ArePayloads)
            {
                Cut.Add(readings[at].Value);
                readings.RemoveAt(at);
                log.Times.RemoveAt(at);
            }
        }
    }

    private void RequireQuantity(Quantity? stated)
    {
        bool isRate = stated is Quantity.Hertz or Quantity.Fraction or Quantity.Frequency;
        if (options.UnitSeconds == null && !options.IsFrequency && (isRate || stated == Quantity.Angle))
        {
            throw new FailureException(isRate
                ? "the log says that these are frequencies or periods. Give --frequency, or for phases their --unit."
                : "the log says that these are angles. Convert them to time, and give its --unit.");
        }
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

        if (phases.All(phase => phase == 0))
        {
            throw new FailureException("the numbers only count the time. Choose the phases with --column.");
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
        bool areWhole = size >= 1 && readings.All(one => double.IsInteger(one.Value));

        // No interval between two pulses a second apart lies on both sides of a second, but a period does.
        bool arePeriods = Math.Abs(size - 1) < 1e-3 && readings.Any(one => one.Value > 1);
        if (!isUnitKnown && (arePeriods || size >= 1000 || areWhole || change >= (size > 1 ? 1e-3 : 0.1)))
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
            bool isWrapped = mayWrap && Math.Abs(Math.Abs(jump) - 1) < 0.01;
            phases[i] = isWrapped ? phase - Math.Sign(jump) : phase;
            Unwrapped += isWrapped ? 1 : 0;
        }
    }

    // 0 if the readings are not taken for hertz.
    private static double NominalOf(double size, bool isHertz)
    {
        bool isUsual = size >= LeastBareHz || Math.Abs((size / Rounded(size, 1)) - 1) < 0.01;
        return size > 0.5 && (isHertz || isUsual) ? Rounded(size, 5) : 0;
    }

    private void TakeFrequencies(bool isFraction, bool isHertz)
    {
        double size = Median(readings.Count, i => readings[i].Value);
        double nominal = isFraction ? 0 : options.NominalHz ?? NominalOf(size, isHertz);
        bool isPlausible = nominal == 0
            ? !isHertz && Math.Abs(size) < MostFraction && UsualChange(Math.Abs) < MostFractionalChange
            : Math.Abs((size / nominal) - 1) < 0.01 && UsualChange(Math.Abs) < 0.01 * nominal;
        if (!isPlausible)
        {
            throw new FailureException($"the numbers are about {size:g6}, so they are neither whole frequencies near "
                + "--nominal nor fractions of one. Give that, or name their unit in a header, such as Hz or ppm.");
        }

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
        int clashes = 0;
        for (int i = 1; i < steps.Length; i++)
        {
            if (steps[i] > steps[kept - 1])
            {
                Gaps += steps[i] > steps[kept - 1] + 1 ? 1 : 0;
                steps[kept] = steps[i];
                phases[kept] = phases[i];
                kept++;
            }
            else if (phases[i] != phases[kept - 1])
            {
                clashes++;
            }
        }

        if (20 * clashes > steps.Length)
        {
            throw new FailureException($"{clashes} readings fall on the same step of {IntervalSeconds} s as another. "
                + "Give the time between readings as --interval; or if they are of two clocks, keep one.");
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
