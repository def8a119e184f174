namespace Mc149.Gateway.Files.Phase;

/// <summary>The whole step of time at which each of a log's readings stands.</summary>
internal sealed record TimeSteps(long[] Steps, double IntervalSeconds)
{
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
            return OnGrid(times, usual, usual);
        }

        // Stamps that are coarser than the readings cannot place them.
        if (given < usual && 3 * times.Distinct().Count() < 2 * times.Count)
        {
            return new([.. Enumerable.Range(0, times.Count).Select(line => (long)line)], given);
        }

        // A column with no unit may count the lines, or milliseconds.
        bool isInOtherUnit = !log.HasDates && (usual == 1 || usual >= 1000 * given);
        return OnGrid(times, isInOtherUnit ? usual : given, given);
    }

    private static TimeSteps OnGrid(List<double> times, double step, double intervalSeconds) =>
        new([.. times.Select(time => (long)Math.Round((time - times[0]) / step))], intervalSeconds);

    // A log's times jitter, and a day's fraction may have few digits.
    private static double UsualStep(double[] times)
    {
        Array.Sort(times);
        double[] rises = [.. times.Zip(times.Skip(1), (one, next) => next - one).Where(rise => rise > 0)];
        double median = rises.Length == 0 ? 1 : Sampled.Median(rises.Length, i => rises[i]);
        double step = rises.Where(rise => Math.Abs(rise - median) < median / 2).DefaultIfEmpty(median).Average();
        double round = step > 0.8 ? Math.Round(step) : Sampled.Rounded(step, 2);

        // A counter's gate and its dead time add up to no round step.
        double fine = Sampled.Rounded(step, 4);
        return fine != round && 2 * Irregularities(times, fine) < Irregularities(times, round) ? fine : round;
    }

    // How many of the ordered times would not follow the one before by one step.
    private static int Irregularities(double[] times, double step)
    {
        double StepOf(int i) => Math.Round((times[i] - times[0]) / step);
        return Enumerable.Range(1, times.Length - 1).Count(i => StepOf(i) - StepOf(i - 1) != 1);
    }
}

internal static class Sampled
{
    private const int Samples = 1001;

    /// <summary>Of an even sample, so that it takes no longer for a long log.</summary>
    public static double Median(int count, Func<int, double> value)
    {
        int stride = Math.Max(1, count / Samples);
        double[] some = [.. Enumerable.Range(0, count / stride).Select(i => value(i * stride)).Order()];
        return some[some.Length / 2];
    }

    public static double Rounded(double value, int digits) =>
        double.Parse(value.ToString($"e{digits - 1}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
