using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Pacing;
using Mc149.Protocol.Portable.Text;
using Mc149.Protocol.Portable.Timing;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>
/// Sums the clock's offsets up for each UTC minute, or on a metered link for each quarter of an hour.
/// Each second without an offset that follows one is holdover.
/// </summary>
internal sealed class ClockRecord(PacePolicy pace, Holdover holdover, ClockSetup setup, JsonHandler onStats)
{
    // A longer step is no time that has passed here, and gets no rows.
    private const long LongestStepSeconds = 3600;

    // A second's message may come this late.
    private const long LateSeconds = 2;

    private readonly JsonWriter json = new();
    private readonly HoldoverSpans holdovers = new();
    private long startSecond = Scaled.Unknown;
    private long latestSecond;
    private bool isEstimated;
    private bool isUrgent;
    private long paired;
    private long minNs;
    private long maxNs;

    // The sums are of differences from the first offset, so a clock that is years out keeps its nanoseconds.
    private long firstNs;
    private double sumNs;
    private double sumOfSquares;

    // The second after the last offset, and how the bound grows from there.
    private long holdoverSecond = Scaled.Unknown;
    private bool hasOwnOffset;
    private long firstBoundNs;
    private double driftNsPerSecond;

    // A change of pace ends a row at a whole minute.
    private long EndSecond => latestSecond - (latestSecond % PeriodSeconds) + PeriodSeconds;

    private long PeriodSeconds => pace.IsMetered && !isUrgent ? 900 : 60;

    /// <summary>Ends the open row at the next whole minute, so that a crash is less likely to lose it.</summary>
    public void EndSoon() => isUrgent = true;

    /// <summary>Takes an offset that the <see cref="Holdover"/> has just had.</summary>
    public void Add(long unixSecond, long offsetNs, string pulseSource)
    {
        // The offset that ends a holdover shows the true error, so that holdover's bound is raised to at least this.
        long leastBoundNs = Scaled.Abs(offsetNs);
        AdvanceTo(unixSecond, estimated: false, leastBoundNs);
        if (unixSecond < startSecond)
        {
            return;
        }

        NoteHoldoverUntil(unixSecond, leastBoundNs);
        StartHoldoverAt(unixSecond + 1, holdover.FirstBoundNs);
        hasOwnOffset = true;
        setup.PulseSource = pulseSource;
        if (paired++ == 0)
        {
            firstNs = minNs = maxNs = offsetNs;
        }

        if (offsetNs < minNs)
        {
            minNs = offsetNs;
        }

        if (offsetNs > maxNs)
        {
            maxNs = offsetNs;
        }

        double differenceNs = offsetNs - firstNs;
        sumNs += differenceNs;
        sumOfSquares += differenceNs * differenceNs;
    }

    /// <param name="unixMs">The time.</param>
    /// <param name="estimated">Whether it is only the host's.</param>
    /// <param name="now">The same moment.</param>
    public void Tick(long unixMs, bool estimated, Instant now)
    {
        long second = unixMs / 1000;
        bool begins = startSecond == Scaled.Unknown || estimated != isEstimated;
        AdvanceTo(begins ? second : second - LateSeconds, estimated, leastBoundNs: 0);
        if (hasOwnOffset || !holdover.HasOffset)
        {
            return;
        }

        // The last offset was in an earlier run, or before a step of the time. Its second is worked out anew each
        // time, since a run's first epochs may have waited in the port.
        long sinceMs = holdover.Ms(now);
        if (sinceMs == Scaled.Unknown)
        {
            StartHoldoverAt(Scaled.Or(holdoverSecond, second), Scaled.Unknown);
        }
        else
        {
            StartHoldoverAt(((unixMs - sinceMs + 500) / 1000) + 1, holdover.FirstBoundNs);
        }
    }

    /// <summary>Ends the open row early, with the seconds that have passed.</summary>
    public void Flush()
    {
        bool isInHoldover = holdoverSecond != Scaled.Unknown && holdoverSecond <= latestSecond;
        if (paired > 0 || isInHoldover)
        {
            Write(latestSecond + 1, leastBoundNs: 0);
        }

        startSecond = Scaled.Unknown;
        holdoverSecond = Scaled.Unknown;
        hasOwnOffset = false;
    }

    private void StartHoldoverAt(long second, long boundNs)
    {
        holdoverSecond = second;
        firstBoundNs = boundNs;
        driftNsPerSecond = holdover.DriftNsPerSecond;
    }

    private void NoteHoldoverUntil(long endSecond, long leastBoundNs)
    {
        if (holdoverSecond == Scaled.Unknown || endSecond <= holdoverSecond || endSecond <= startSecond)
        {
            return;
        }

        long boundNs = firstBoundNs == Scaled.Unknown
            ? Scaled.Unknown
            : Holdover.BoundNs(firstBoundNs, driftNsPerSecond, endSecond - holdoverSecond + 1);
        if (boundNs != Scaled.Unknown && boundNs < leastBoundNs)
        {
            boundNs = leastBoundNs;
        }

        holdovers.Add(holdoverSecond - startSecond, endSecond - startSecond, boundNs);
    }

    private void AdvanceTo(long second, bool estimated, long leastBoundNs)
    {
        bool runsOn = startSecond != Scaled.Unknown && estimated == isEstimated
            && second >= startSecond - (2 * LateSeconds) && second <= latestSecond + LongestStepSeconds;
        if (!runsOn)
        {
            Flush();
            latestSecond = second;

            // Not at the start of the quarter, whose earlier minutes may have rows from the last run.
            startSecond = second - (second % 60);
            isEstimated = estimated;
        }

        while (second >= EndSecond)
        {
            long endSecond = EndSecond;
            Write(endSecond, leastBoundNs);
            startSecond = latestSecond = endSecond;
            isUrgent = false;
        }

        if (second > latestSecond)
        {
            latestSecond = second;
        }
    }

    private void Write(long endSecond, long leastBoundNs)
    {
        json.Start();
        json.Time(startSecond * 1000, false);
        json.Number("seconds", endSecond - startSecond);
        json.Number("paired", paired < endSecond - startSecond ? paired : endSecond - startSecond);
        if (paired > 0)
        {
            long meanNs = firstNs + (long)((sumNs / paired) + (sumNs < 0 ? -0.5 : 0.5));
            double variance = (sumOfSquares - (sumNs * sumNs / paired)) / paired;
            json.Number("minNs", minNs);
            json.Number("maxNs", maxNs);
            json.Number("meanNs", meanNs);

            // As what the spread adds to the mean, which a double would round.
            double sizeNs = Scaled.Abs(meanNs);
            double addedNs = variance <= 0 ? 0 : variance / (sizeNs + Wgs84.Sqrt((sizeNs * sizeNs) + variance));
            json.Number("rmsNs", Scaled.Abs(meanNs) + (long)(addedNs + 0.5));
        }

        NoteHoldoverUntil(endSecond, leastBoundNs);
        holdovers.MoveTo(json);
        if (paired > 0)
        {
            setup.WriteIfDue(json, startSecond);
        }

        if (isEstimated)
        {
            json.Flag("estimated", true);
        }

        json.Raw('}');
        onStats(json.Bytes, json.Length);
        sumNs = sumOfSquares = paired = 0;
    }
}
