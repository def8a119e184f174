using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Verification;

/// <summary>Every different ephemeris of one system in a capture, with the times at which it was heard.</summary>
/// <param name="number">The field that names its satellite.</param>
/// <param name="isValid">The field that says whether the frame counts.</param>
/// <param name="lastsSeconds">How long after it was last heard it is still in use.</param>
internal sealed class EphemerisLog(Field number, Field isValid, double lastsSeconds)
{
    // A recording may begin before the module repeats the ephemerides that it holds.
    private const double EarlySeconds = 900;
    private const int LeastPairs = 16;

    private readonly Dictionary<double, List<Entry>> bySatellite = [];
    private readonly HashSet<Entry> undated = [];
    private readonly EvenSample<(double[] Old, double[] New)> pairs = new(LeastPairs);

    public Field Number => number;

    public Field IsValid => isValid;

    public long Frames { get; private set; }

    public long ValidFrames { get; private set; }

    /// <summary>The latest of each satellite.</summary>
    public IEnumerable<double[]> Latest => bySatellite.Values.Select(entries => entries[^1].Values);

    /// <summary>Some that replaced an earlier one of their satellite.</summary>
    public List<(double[] Old, double[] New)> Pairs => pairs.Items;

    public void Add(NvmxFrame frame, long epochNumber)
    {
        double[] values = Fields.ValuesOf(frame);
        Frames++;
        if (values[isValid.Slot] == 0)
        {
            return;
        }

        ValidFrames++;
        if (!bySatellite.TryGetValue(values[number.Slot], out List<Entry>? entries))
        {
            entries = [];
            bySatellite[values[number.Slot]] = entries;
        }

        // The time of sending may move on while the orbit stays.
        int orbitSlot = frame.Id == GpsEphemeris.Id ? Fields.OrbitWeek.Slot : 0;
        if (entries.Count == 0 || !values.AsSpan(orbitSlot).SequenceEqual(entries[^1].Values.AsSpan(orbitSlot)))
        {
            if (entries.Count > 0 && pairs.IsDue())
            {
                pairs.Add((entries[^1].Values, values));
            }

            entries.Add(new Entry(values, epochNumber));
        }

        undated.Add(entries[^1]);
    }

    /// <summary>Takes the time of each fix, which dates what was heard before it.</summary>
    public void NoteFix(double seconds)
    {
        if (undated.Count == 0)
        {
            return;
        }

        foreach (Entry entry in undated)
        {
            entry.FirstSeconds ??= seconds;
            entry.LastSeconds = seconds;
        }

        undated.Clear();
    }

    /// <summary>The ephemeris that the receiver held for a satellite at an epoch, if the capture has it.</summary>
    public double[]? For(double satellite, SampledEpoch epoch)
    {
        if (!bySatellite.TryGetValue(satellite, out List<Entry>? entries))
        {
            return null;
        }

        int held = LastHeardBy(entries, epoch.Number);
        if (held >= 0 && epoch.Seconds >= entries[held].FirstSeconds - EarlySeconds
            && epoch.Seconds <= entries[held].LastSeconds + lastsSeconds)
        {
            return entries[held].Values;
        }

        bool comesSoon = held + 1 < entries.Count
            && entries[held + 1].FirstSeconds - epoch.Seconds is >= 0 and <= EarlySeconds;
        return comesSoon ? entries[held + 1].Values : null;
    }

    private static int LastHeardBy(List<Entry> entries, long epochNumber)
    {
        int low = 0;
        int high = entries.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (entries[middle].EpochNumber <= epochNumber)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low - 1;
    }

    private sealed class Entry(double[] values, long epochNumber)
    {
        public double[] Values => values;

        public long EpochNumber => epochNumber;

        public double? FirstSeconds { get; set; }

        public double? LastSeconds { get; set; }
    }
}
