using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>The holdovers within one row of the clock's record.</summary>
internal sealed class HoldoverSpans
{
    // If there are more, each new one replaces the shortest in the list. All count in the total.
    private const int MostListed = 6;

    // Seconds from the start of the row.
    private readonly long[] starts = new long[MostListed];
    private readonly long[] ends = new long[MostListed];
    private int count;
    private long seconds;
    private long largestBoundNs;

    /// <param name="start">Its first second. It is negative if the holdover began before the row.</param>
    /// <param name="end">The second after its last.</param>
    /// <param name="boundNs">At its end; may be unknown.</param>
    public void Add(long start, long end, long boundNs)
    {
        seconds += end - Scaled.Larger(start, 0);
        bool isUnknown = boundNs == Scaled.Unknown || largestBoundNs == Scaled.Unknown;
        largestBoundNs = isUnknown ? Scaled.Unknown : Scaled.Larger(largestBoundNs, boundNs);
        if (count == MostListed)
        {
            DropShortest();
        }

        starts[count] = start;
        ends[count++] = end;
    }

    /// <summary>Adds them to a row, unless there are none, and begins anew.</summary>
    public void MoveTo(JsonWriter json)
    {
        if (count == 0)
        {
            return;
        }

        json.Number("holdoverSeconds", seconds);
        json.Number("boundNs", largestBoundNs);
        json.List("holdovers");
        for (int i = 0; i < count; i++)
        {
            json.Raw(i == 0 ? "[" : ",[");
            json.Digits(starts[i], 0);
            json.Raw(',');
            json.Digits(ends[i], 0);
            json.Raw(']');
        }

        json.Raw(']');
        count = 0;
        seconds = 0;
        largestBoundNs = 0;
    }

    private void DropShortest()
    {
        int shortest = 0;
        for (int i = 1; i < count; i++)
        {
            if (ends[i] - starts[i] < ends[shortest] - starts[shortest])
            {
                shortest = i;
            }
        }

        count--;
        for (int i = shortest; i < count; i++)
        {
            starts[i] = starts[i + 1];
            ends[i] = ends[i + 1];
        }
    }
}
