using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Pacing;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>
/// Sums the clock's offsets up for each UTC minute, or on a metered link for each quarter of an hour.
/// </summary>
internal sealed class ClockRecord(PacePolicy pace, JsonHandler onStats)
{
    // A longer step is no time that has passed here, and gets no rows.
    private const long LongestStepSeconds = 3600;

    // A second's message may come this late.
    private const long LateSeconds = 2;

    private readonly JsonWriter json = new();
    private long startSecond = Scaled.Unknown;
    private long latestSecond;
    private bool isEstimated;
    private long paired;
    private long minNs;
    private long maxNs;

    // The sums are of differences from the first offset, so a clock that is years out keeps its nanoseconds.
    private long firstNs;
    private double sumNs;
    private double sumOfSquares;

    // A change of pace ends a row at a whole minute.
    private long EndSecond => latestSecond - (latestSecond % PeriodSeconds) + PeriodSeconds;

    private long PeriodSeconds => pace.IsMetered ? 900 : 60;

    public void Add(long unixSecond, long offsetNs)
    {
        AdvanceTo(unixSecond, estimated: false);
        if (unixSecond < startSecond)
        {
            return;
        }

        if (paired++ == 0)
        {
            firstNs = minNs = maxNs = offsetNs;
        }

        minNs = offsetNs < minNs ? offsetNs : minNs;
        maxNs = offsetNs > maxNs ? offsetNs : maxNs;
        double differenceNs = offsetNs - firstNs;
        sumNs += differenceNs;
        sumOfSquares += differenceNs * differenceNs;
    }

    /// <param name="unixMs">The time.</param>
    /// <param name="estimated">Whether it is only the host's.</param>
    public void Tick(long unixMs, bool estimated)
    {
        long second = unixMs / 1000;
        bool begins = startSecond == Scaled.Unknown || estimated != isEstimated;
        AdvanceTo(begins ? second : second - LateSeconds, estimated);
    }

    /// <summary>Ends the open row early, with the seconds that have passed.</summary>
    public void Flush()
    {
        if (paired > 0)
        {
            Write(latestSecond + 1);
        }

        startSecond = Scaled.Unknown;
    }

    private void AdvanceTo(long second, bool estimated)
    {
        bool runsOn = startSecond != Scaled.Unknown && estimated == isEstimated
            && second >= startSecond - (2 * LateSeconds) && second <= latestSecond + LongestStepSeconds;
        if (!runsOn)
        {
            Flush();
            latestSecond = second;
            startSecond = EndSecond - PeriodSeconds;
            isEstimated = estimated;
        }

        while (second >= EndSecond)
        {
            Write(EndSecond);
            startSecond = latestSecond = EndSecond;
        }

        latestSecond = second > latestSecond ? second : latestSecond;
    }

    private void Write(long endSecond)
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

        if (isEstimated)
        {
            json.Flag("estimated", true);
        }

        json.Raw('}');
        onStats(json.Bytes, json.Length);
        sumNs = sumOfSquares = paired = 0;
    }
}
