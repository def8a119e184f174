using Mc149.Gateway.Dashboard.Model;
using Mc149.Gnss.Stability;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>The offsets in a clock's record, as a band to plot and as figures of stability.</summary>
/// <param name="rows">In order, and none overlapping.</param>
internal sealed class ClockOffsets(List<ClockRow> rows)
{
    private long RecordedMs => rows.LastOrDefault().EndMs - rows.FirstOrDefault().UnixMs;

    /// <summary>The rows, joined into about so many.</summary>
    public List<ClockRow> Band(int points)
    {
        long widthMs = RecordedMs / points;
        var band = new List<ClockRow>();
        foreach (ClockRow row in rows)
        {
            if (band.Count > 0 && row.EndMs - band[^1].UnixMs <= widthMs)
            {
                band[^1] = band[^1].Join(row);
            }
            else
            {
                band.Add(row);
            }
        }

        return band;
    }

    /// <summary>In nanoseconds: from minutes up to eight of them, and from quarters of an hour beyond.</summary>
    public IEnumerable<(long TauSeconds, double? Tdev, double? Mtie)> Stability() =>
        Stability(stepSeconds: 60).Take(4).Concat(Stability(stepSeconds: 900));

    private IEnumerable<(long, double?, double?)> Stability(long stepSeconds)
    {
        long StepOf(ClockRow row) => row.UnixMs / 1000 / stepSeconds;
        ClockRow[] steps = [
            .. rows.Where(row => row.Paired > 0 && row.Seconds <= stepSeconds)
                .GroupBy(StepOf, (_, same) => same.Aggregate((all, row) => all.Join(row))),
        ];
        long baseNs = steps.FirstOrDefault().MeanNs;
        PhaseSeries SeriesOf(ClockRow[] some) =>
            new(Array.ConvertAll(some, StepOf), Array.ConvertAll(some, row => (double)(row.MeanNs - baseNs)));

        // The mean of a few seconds does not stand for its step.
        PhaseSeries means = SeriesOf(Array.FindAll(steps, row => 4 * row.Paired >= 3 * stepSeconds));
        PhaseSeries all = SeriesOf(steps);
        double[] least = Array.ConvertAll(steps, row => (double)(row.MinNs - baseNs));
        double[] most = Array.ConvertAll(steps, row => (double)(row.MaxNs - baseNs));
        for (long tau = 1; tau <= all.Span && 1000 * tau * stepSeconds <= RecordedMs; tau *= 2)
        {
            // A window may begin anywhere in a step, so it reaches into one step more than it is long.
            yield return (tau * stepSeconds, means.Deviations(tau).Tdev, all.Mtie(tau, least, most));
        }
    }
}
