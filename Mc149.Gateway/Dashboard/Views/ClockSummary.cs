using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;
using Mc149.Gnss.Stability;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>
/// What a gateway's record says of its clock over a period. Time without an offset is never taken for good.
/// </summary>
internal sealed class ClockSummary(List<ClockRow> rows, Period period)
{
    // A lock outlasts so many missing seconds.
    private const long LeastHoldoverSeconds = 4;

    public long Seconds => (period.ToMs + 1 - period.FromMs) / 1000;

    public long Paired => rows.Sum(row => row.Paired);

    public ClockRow? Worst =>
        rows.Where(row => row.Paired > 0).Cast<ClockRow?>().MaxBy(row => Math.Abs(row!.Value.WorstNs));

    private long RecordedMs => rows.LastOrDefault().EndMs - rows.FirstOrDefault().UnixMs;

    /// <summary>A row counts only if all its offsets are within the limit.</summary>
    public long SecondsWithin(long limitNs) => rows.Sum(row => Math.Abs(row.WorstNs) <= limitNs ? row.Paired : 0);

    /// <summary>
    /// The spells without offsets that follow some. Where in its row a second is missing is not known.
    /// </summary>
    public List<(long StartMs, long Seconds)> Holdovers()
    {
        var spells = new List<(long StartMs, long Seconds)>();
        (bool wasLocked, bool isOpen, long endMs) = (false, false, 0);
        foreach (ClockRow row in rows)
        {
            long missing = row.Seconds - row.Paired;
            wasLocked &= row.UnixMs == endMs;
            if (wasLocked && isOpen)
            {
                spells[^1] = (spells[^1].StartMs, spells[^1].Seconds + missing);
                isOpen = row.Paired == 0;
            }
            else if (isOpen = wasLocked && missing >= LeastHoldoverSeconds)
            {
                spells.Add((row.EndMs - (1000 * missing), missing));
            }

            (wasLocked, endMs) = (wasLocked || row.Paired > 0, row.EndMs);
        }

        return spells;
    }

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
            yield return (tau * stepSeconds, means.Deviations(tau).Tdev, all.Mtie(tau - 1, least, most));
        }
    }
}
