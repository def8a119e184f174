using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using static System.FormattableString;
using static Mc149.Gateway.Files.Rinex.RinexText;

namespace Mc149.Gateway.Files.Rinex;

/// <summary>The observation file: L1 code, phase, Doppler and signal strength.</summary>
internal sealed class ObservationFile(RinexFile file)
{
    private const string Types = "    4 C1C L1C D1C S1C";

    private readonly SortedDictionary<string, int> frequencyNumbers = new(StringComparer.Ordinal);
    private DateTime first;
    private DateTime last;

    public long Epochs { get; private set; }

    public long UnresolvedRanges { get; private set; }

    public Vector3d? PositionMetres { get; set; }

    /// <summary>Takes epochs in order of time.</summary>
    public void Add(MarkedEpoch epoch)
    {
        (DateTime gpsTime, Observation[] observations, DateTime comparedWith, ulong slips) = epoch;

        // Slips were sought in the capture's order. If sorting has put another epoch before, any phase may have one.
        ulong possibleSlips = comparedWith == last ? slips : Satellites.AllBits;
        ulong lostLocks = Epochs == 0 ? 0 : possibleSlips;
        string time = Invariant($"{gpsTime:yyyy MM dd HH mm}{Seconds(gpsTime),11:0.0000000}");
        file.Write(Invariant($"> {time}  0{observations.Length,3}\n"));
        foreach (Observation one in observations.OrderBy(one => one.Satellite))
        {
            bool lostLock = (lostLocks & (1UL << one.Satellite)) != 0;
            string name = Satellites.Name(one.Satellite);
            file.Write(Line(name, one, lostLock));
            UnresolvedRanges += one.RangeMetres == null ? 1 : 0;
            if (name[0] == 'R' && one.FrequencyNumber is >= -7 and <= 6)
            {
                frequencyNumbers[name] = one.FrequencyNumber;
            }
        }

        if (Epochs++ == 0)
        {
            first = gpsTime;
        }

        last = gpsTime;
    }

    public void Complete(string marker, string leapHeader)
    {
        (double x, double y, double z) = PositionMetres ?? default;
        file.Complete(Opening("OBSERVATION DATA")
            + Header(string.Concat(marker.Take(60).Select(c => c is >= ' ' and <= '~' ? c : '_')), "MARKER NAME")
            + Header("", "OBSERVER / AGENCY")
            + Header($"{"",20}MC149.05", "REC # / TYPE / VERS")
            + Header("", "ANT # / TYPE")
            + Header(Invariant($"{x,14:0.0000}{y,14:0.0000}{z,14:0.0000}"), "APPROX POSITION XYZ")
            + Header($"{"0.0000",14}{"0.0000",14}{"0.0000",14}", "ANTENNA: DELTA H/E/N")
            + Header("G" + Types, "SYS / # / OBS TYPES") + Header("R" + Types, "SYS / # / OBS TYPES")
            + Header("DBHZ", "SIGNAL STRENGTH UNIT")
            + Header(Moment(first), "TIME OF FIRST OBS") + Header(Moment(last), "TIME OF LAST OBS")
            + Header("G L1C", "SYS / PHASE SHIFT") + Header("R L1C", "SYS / PHASE SHIFT")
            + SlotHeaders()
            + Header("", "GLONASS COD/PHS/BIS")
            + leapHeader);
    }

    private static double Seconds(DateTime time) => time.Second + (time.Millisecond / 1000.0);

    private static string Moment(DateTime time) =>
        Invariant($"{time.Year,6}{time.Month,6}{time.Day,6}")
        + Invariant($"{time.Hour,6}{time.Minute,6}{Seconds(time),13:0.0000000}     GPS");

    private static string Line(string name, Observation one, bool lostLock)
    {
        double? phaseCycles = one.PhaseCycles == 0 ? null : one.PhaseCycles;
        string line = name + Field(one.RangeMetres) + Field(phaseCycles, lostLock)
            + Field(one.DopplerHz) + Field(one.SnrDbHz);
        return line.TrimEnd() + "\n";
    }

    private static string Field(double? value, bool lostLock = false)
    {
        // A value too wide for its 14 columns would shift all the others.
        bool fits = value is > -999_999_999 and < 9_999_999_999;
        char lossOfLock = lostLock ? '1' : ' ';
        return fits ? Invariant($"{value,14:0.000}{lossOfLock} ") : new string(' ', 16);
    }

    private string SlotHeaders()
    {
        IEnumerable<string> slots = frequencyNumbers.Select(pair => Invariant($"{pair.Key} {pair.Value,2} "));
        IEnumerable<string> lines = slots.Chunk(8).Select(line => string.Concat(line)).DefaultIfEmpty("");
        return string.Concat(lines.Select((line, i) =>
        {
            int? count = i == 0 ? frequencyNumbers.Count : null;
            return Header($"{count,3} {line}", "GLONASS SLOT / FRQ #");
        }));
    }
}
