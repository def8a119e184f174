namespace Mc149.Gateway.Files.Phase;

/// <summary>The whole step of time at which each of a log's readings stands.</summary>
internal sealed record TimeSteps(long[] Steps, double IntervalSeconds)
{
    private const int LeastEvenGaps = 10;
    private const double MostSteps = 1e15;

    /// <summary>
    /// Set if the gaps come so evenly that there may be none: readings that far apart, with stamps in whole steps,
    /// would look the same.
    /// </summary>
    public double? EvenIntervalSeconds { get; private init; }

    public static TimeSteps Of(PhaseLog log, double? givenSeconds)
    {
        List<double> times = log.Times;
        givenSeconds ??= log.IntervalSeconds;
        if (log.HasTimes != true)
        {
            return new([.. times.Select(line => (long)(line - times[0]))], givenSeconds ?? 1);
        }

        double usual = UsualStep([.. times]);
        if (givenSeconds is not { } given)
        {
            return OnGrid(times, usual, usual) with { EvenIntervalSeconds = EvenStep(times, usual) };
        }

        // Stamps that are coarser than the readings cannot place them.
        if (given < usual && 3 * times.Distinct().Count() < 2 * times.Count)
        {
            return new([.. Enumerable.Range(0, times.Count).Select(line => (long)line)], given);
        }

        bool isOddInterval = given > 1 && given < 2 * usual && !double.IsInteger(given);
        if (isOddInterval && AreRisingWholeSeconds(times))
        {
            return new(StepsUnderWholeSeconds(times, given), given);
        }

        // A column with no unit may count the lines, or milliseconds.
        bool isInOtherUnit = !log.HasDates && (usual == 1 || usual >= 1000 * given);
        return OnGrid(times, isInOtherUnit ? usual : given, given);
    }

    private static TimeSteps OnGrid(List<double> times, double step, double intervalSeconds)
    {
        if ((times.Max() - times.Min()) / step > MostSteps)
        {
            throw new FailureException($"the times run from {times.Min():g6} to {times.Max():g6}, so one is spoilt.");
        }

        return new([.. times.Select(time => (long)Math.Round((time - times[0]) / step))], intervalSeconds);
    }

    private static bool AreRisingWholeSeconds(List<double> times) =>
        times.All(double.IsInteger) && times.Zip(times.Skip(1)).All(pair => pair.Second > pair.First);

    // A stamp in whole seconds may be up to a second early. So each reading takes the next step,
    // and a gap is assumed only where its stamp is too late for that step.
    private static long[] StepsUnderWholeSeconds(List<double> times, double intervalSeconds)
    {
        const double MostRoundedOffSeconds = 0.999;
        long[] steps = new long[times.Count];
        for (int i = 1; i < steps.Length; i++)
        {
            long earliest = (long)Math.Ceiling((times[i] - times[0] - MostRoundedOffSeconds) / intervalSeconds);
            steps[i] = Math.Max(steps[i - 1] + 1, earliest);
        }

        return steps;
    }

    // The mean step, if it is not the usual one and yet each time lies within one usual step of where it leads.
    private static double? EvenStep(List<double> times, double usual)
    {
        double mean = (times[^1] - times[0]) / Math.Max(1, times.Count - 1);
        bool isOther = mean > 0 && Math.Abs(mean - usual) * times.Count >= LeastEvenGaps * usual;
        return isOther && times.Index().All(one => Math.Abs(one.Item - times[0] - (one.Index * mean)) <= usual)
            ? Estimates.Rounded(mean, 3)
            : null;
    }

    // A log's times jitter, and a day's fraction may have few digits.
    private static double UsualStep(double[] times)
    {
        Array.Sort(times);
        double[] rises = [.. times.Zip(times.Skip(1), (one, next) => next - one).Where(rise => rise > 0)];
        double median = rises.Length == 0 ? 1 : Estimates.Median(rises.Length, i => rises[i]);
        double step = rises.Where(rise => Math.Abs(rise - median) < median / 2).DefaultIfEmpty(median).Average();
        double round = step > 0.8 ? Math.Round(step) : Estimates.Rounded(step, 2);

        // A counter's gate and its dead time add up to no round step.
        double fine = Estimates.Rounded(step, 4);
        return fine != round && 2 * Irregularities(times, fine) < Irregularities(times, round) ? fine : round;
    }

    // How many of the ordered times would not follow the one before by one step.
    private static int Irregularities(double[] times, double step)
    {
        double StepOf(int i) => Math.Round((times[i] - times[0]) / step);
        return Enumerable.Range(1, times.Length - 1).Count(i => StepOf(i) - StepOf(i - 1) != 1);
    }
}
