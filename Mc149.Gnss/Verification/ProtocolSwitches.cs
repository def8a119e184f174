using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Verification;

/// <summary>The last fix in NMEA, and the first x after the module was told to change over.</summary>
internal sealed record ProtocolSwitch(long NmeaUnixMs, double[] Solution);

/// <summary>Finds the places in a capture where NMEA and NVMX describe neighbouring epochs.</summary>
internal sealed class ProtocolSwitches
{
    private const long MsPerDay = 86_400_000;

    // A change takes until the next whole second.
    private const long LongestChangeMs = 2000;
    private const int MostKept = 24;

    private long? nmeaUnixMs;
    private long? askedUnixMs;
    private bool wasMaskSet;

    public List<ProtocolSwitch> Found { get; } = [];

    public bool HasAnswer { get; private set; }

    public bool HasRmcAfterMask { get; private set; }

    public void Add(NmeaSentence sentence)
    {
        if (sentence.Kind() == Sentences.Rmc)
        {
            var rmc = new Rmc(sentence);
            bool isDated = rmc.HasFix && rmc.UnixDay != Scaled.Unknown && rmc.TimeOfDayMs != Scaled.Unknown;
            nmeaUnixMs = isDated ? (rmc.UnixDay * MsPerDay) + rmc.TimeOfDayMs : null;
            HasRmcAfterMask |= wasMaskSet;
        }
    }

    public void Add(CommandAnswer done)
    {
        HasAnswer = true;
        wasMaskSet |= done.CommandId == 'M';
        if (done.CommandId == 'X')
        {
            askedUnixMs = nmeaUnixMs;
        }
    }

    public void Add(NvmxFrame solution, bool hasFix)
    {
        if (hasFix && nmeaUnixMs - askedUnixMs is >= 0 and <= LongestChangeMs && Found.Count < MostKept)
        {
            Found.Add(new ProtocolSwitch(nmeaUnixMs!.Value, Fields.ValuesOf(solution)));
        }

        nmeaUnixMs = null;
        askedUnixMs = null;
    }
}
