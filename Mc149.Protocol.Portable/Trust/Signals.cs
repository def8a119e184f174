using System.Runtime.CompilerServices;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>The strength of one system's signals, in dB-Hz.</summary>
internal sealed class SignalGroup
{
    /// <summary>About the least that an open sky gives.</summary>
    public const int ClearDbHz = 30;

    private const int HorizonDecidegrees = 200;
    private const int WellUpDecidegrees = 250;
    private const int OverheadDecidegrees = 450;

    private long sum;
    private long sumOfSquares;
    private int lowSum;
    private int low;
    private int highSum;
    private int high;

    /// <summary>In view, heard or not.</summary>
    public int Listed;

    /// <summary>In view, and so high that little can hide them.</summary>
    public int ListedWellUp;

    public int Heard;

    public int Clear;

    /// <summary>Clear, and in the solution if the receiver says which are.</summary>
    public int ClearInUse;

    public int Strongest;

    /// <summary>One stray signal does not raise this.</summary>
    public int SecondStrongest;

    public bool KnowsElevations;

    /// <summary>Whether some are heard from near the horizon and some from overhead.</summary>
    public bool SpansTheSky => low > 0 && high > 0;

    /// <summary>How much stronger those overhead are than those near the horizon.</summary>
    public double RiseDb => SpansTheSky ? ((double)highSum / high) - ((double)lowSum / low) : 0;

    public double Mean => Heard == 0 ? 0 : (double)sum / Heard;

    public double Variance => Heard == 0 ? 0 : ((double)sumOfSquares / Heard) - (Mean * Mean);

    public void Reset()
    {
        sum = sumOfSquares = Listed = ListedWellUp = Heard = Clear = ClearInUse = Strongest = SecondStrongest = 0;
        lowSum = low = highSum = high = 0;
        KnowsElevations = false;
    }

    [MethodImpl(Inline.Always)]
    public void Add(int dbHz, long elevationDecidegrees, bool isUsed)
    {
        Listed++;
        ListedWellUp += elevationDecidegrees >= WellUpDecidegrees ? 1 : 0;
        if (dbHz == 0)
        {
            return;
        }

        Heard++;
        Clear += dbHz >= ClearDbHz ? 1 : 0;
        ClearInUse += dbHz >= ClearDbHz && isUsed ? 1 : 0;
        if (dbHz > SecondStrongest)
        {
            SecondStrongest = dbHz < Strongest ? dbHz : Strongest;
        }

        if (dbHz > Strongest)
        {
            Strongest = dbHz;
        }

        sum += dbHz;
        sumOfSquares += dbHz * dbHz;

        // Receivers write 0 for an elevation that they do not know.
        KnowsElevations |= elevationDecidegrees > 0;
        if (elevationDecidegrees is > 0 and <= HorizonDecidegrees)
        {
            lowSum += dbHz;
            low++;
        }
        else if (elevationDecidegrees >= OverheadDecidegrees)
        {
            highSum += dbHz;
            high++;
        }
    }
}

/// <summary>A sky, reduced to what the checks on signals need.</summary>
internal sealed class Signals
{
    private const int Strongest = 6;
    private const int MostDbHz = 255;

    // How many signals have each strength. Counting is quicker than sorting.
    private readonly byte[] counts = new byte[MostDbHz + 1];
    private int topDbHz;
    private int clear;

    public readonly SignalGroup Gps = new();

    public readonly SignalGroup Glonass = new();

    /// <summary>
    /// The mean of the six strongest of any system. The weak come and go, but these fall only if all do.
    /// </summary>
    public double Level;

    /// <summary>Of all that are heard of GPS and GLONASS.</summary>
    public double Mean =>
        ((Gps.Mean * Gps.Heard) + (Glonass.Mean * Glonass.Heard)) / Scaled.Larger(1, Gps.Heard + Glonass.Heard);

    /// <summary>Whether four signals are clear, which is enough for a fix.</summary>
    public bool Serves => clear >= 4;

    /// <summary>Whether the module says that it was told to leave GLONASS out.</summary>
    public bool IsGlonassOff;

    /// <summary>Null for a sky in which nothing is heard.</summary>
    public void Take(Sky? sky)
    {
        Gps.Reset();
        Glonass.Reset();
        IsGlonassOff = false;
        System.Array.Clear(counts, 0, topDbHz + 1);
        topDbHz = clear = 0;
        for (int i = 0; sky != null && i < sky.Count; i++)
        {
            Add(sky.At(i), sky.KnowsUse);
        }

        int sum = 0;
        for (int dbHz = topDbHz, wanted = Strongest; dbHz > 0 && wanted > 0; dbHz--)
        {
            int taken = counts[dbHz] < wanted ? counts[dbHz] : wanted;
            sum += taken * dbHz;
            wanted -= taken;
        }

        Level = (double)sum / Strongest;
    }

    private void Add(Satellite satellite, bool knowsUse)
    {
        int dbHz = satellite.Snr == Scaled.Unknown ? 0 : (int)satellite.Snr;
        char system = SatelliteId.Letter(satellite.Id);
        IsGlonassOff |= system == 'R' && satellite.Exclusion == ExclusionReason.ConstellationOff;
        SignalGroup? group = system == 'G' ? Gps : system == 'R' ? Glonass : null;
        group?.Add(dbHz, satellite.Elevation, satellite.Used || !knowsUse);

        counts[dbHz]++;
        if (dbHz > topDbHz)
        {
            topDbHz = dbHz;
        }

        clear += dbHz >= SignalGroup.ClearDbHz ? 1 : 0;
    }
}
