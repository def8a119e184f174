using System.Buffers;

namespace Mc149.Gnss.Stability;

/// <summary>
/// A clock's phase at whole steps of time, with gaps, and its statistics by NIST Special Publication 1065. Each
/// takes time in proportion to the number of samples, and is null if no term is free of gaps.
/// </summary>
/// <param name="steps">The number of each sample's step, rising.</param>
/// <param name="phase">Its phase. The results are in this unit, over steps where they are rates.</param>
public sealed class PhaseSeries(long[] steps, double[] phase)
{
    // An average of second differences may lack this share of them. Otherwise one gap would spoil the longer taus.
    private const double LeastShare = 0.75;

    private readonly double[] sums = new double[steps.Length + 1];
    private readonly long[] termSteps = new long[steps.Length];

    public long Span => steps.Length == 0 ? 0 : steps[^1] - steps[0] + 1;

    /// <summary>The powers of two that fit three times into the series.</summary>
    public IEnumerable<long> Octaves =>
        Enumerable.Range(0, 40).Select(power => 1L << power).TakeWhile(tau => 3 * tau <= Span);

    /// <summary>
    /// The overlapping Allan deviation (equation 11), the modified one (14) and the time deviation (15).
    /// </summary>
    public (double? Oadev, double? Mdev, double? Tdev) Deviations(long tau)
    {
        (int terms, double squares) = SecondDifferences(tau);
        double meanSquares = 0;
        int means = 0;
        for (int first = 0, end = 0; first < terms && termSteps[first] + tau - 1 <= termSteps[terms - 1]; first++)
        {
            while (end < terms && termSteps[end] < termSteps[first] + tau)
            {
                end++;
            }

            if (end - first >= LeastShare * tau)
            {
                double mean = (sums[end] - sums[first]) / (end - first);
                meanSquares += mean * mean;
                means++;
            }
        }

        double? mdev = means == 0 ? null : Math.Sqrt(meanSquares / (2 * means)) / tau;
        return (terms == 0 ? null : Math.Sqrt(squares / (2 * terms)) / tau, mdev, mdev * tau / Math.Sqrt(3));
    }

    /// <summary>The largest spread of phase within any window of tau (ITU-T G.810).</summary>
    public double? Mtie(long tau) => HasPairWithin(tau) ? Mtie(tau, phase, phase) : null;

    /// <summary>The same for samples that each stand for a range.</summary>
    public double? Mtie(long tau, double[] least, double[] most)
    {
        // Two queues hold the samples that can still be a window's extremes.
        int[] lows = ArrayPool<int>.Shared.Rent(steps.Length);
        int[] highs = ArrayPool<int>.Shared.Rent(steps.Length);
        int firstLow = 0;
        int lastLow = -1;
        int firstHigh = 0;
        int lastHigh = -1;
        double spread = 0;
        for (int i = 0; i < steps.Length; i++)
        {
            while (lastLow >= firstLow && least[lows[lastLow]] >= least[i])
            {
                lastLow--;
            }

            while (lastHigh >= firstHigh && most[highs[lastHigh]] <= most[i])
            {
                lastHigh--;
            }

            lows[++lastLow] = highs[++lastHigh] = i;
            while (steps[lows[firstLow]] < steps[i] - tau)
            {
                firstLow++;
            }

            while (steps[highs[firstHigh]] < steps[i] - tau)
            {
                firstHigh++;
            }

            spread = double.MaxNative(spread, most[highs[firstHigh]] - least[lows[firstLow]]);
        }

        ArrayPool<int>.Shared.Return(lows);
        ArrayPool<int>.Shared.Return(highs);
        return tau < Span ? spread : null;
    }

    private bool HasPairWithin(long tau) =>
        steps.Zip(steps.Skip(1)).Any(pair => pair.Second - pair.First <= tau);

    // Leaves their running sums, and the step at which each begins.
    private (int Terms, double Squares) SecondDifferences(long tau)
    {
        int terms = 0;
        double squares = 0;
        int middle = 0;
        int last = 0;
        for (int first = 0; first < steps.Length && steps[first] + (2 * tau) <= steps[^1]; first++)
        {
            while (steps[middle] < steps[first] + tau)
            {
                middle++;
            }

            while (steps[last] < steps[first] + (2 * tau))
            {
                last++;
            }

            if (steps[middle] == steps[first] + tau && steps[last] == steps[first] + (2 * tau))
            {
                double difference = phase[last] - (2 * phase[middle]) + phase[first];
                squares += difference * difference;
                termSteps[terms] = steps[first];
                sums[terms + 1] = sums[terms] + difference;
                terms++;
            }
        }

        return (terms, squares);
    }
}
