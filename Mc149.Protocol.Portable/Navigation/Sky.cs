using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Navigation;

internal delegate void SkyHandler(Sky sky, Epoch epoch);

/// <summary>One satellite of a <see cref="Sky"/>. A missing value is <see cref="Scaled.Unknown"/>.</summary>
public sealed class Satellite
{
    // The core's own way to the values below, without the cost of a call.
    internal int Id;
    internal long Elevation;
    internal long Azimuth;
    internal long Snr;
    internal bool Used;
    internal ExclusionReason Exclusion;

    internal Satellite()
    {
    }

    /// <summary>The RINEX letter: G for GPS, R for GLONASS.</summary>
    public char System => SatelliteId.Letter(Id);

    /// <summary>Its PRN, or for GLONASS its slot.</summary>
    public int Number => SatelliteId.Number(Id);

    /// <summary>Above the horizon.</summary>
    public long ElevationDecidegrees => Elevation;

    /// <summary>Clockwise from true north.</summary>
    public long AzimuthDecidegrees => Azimuth;

    /// <summary>The strength of its signal.</summary>
    public long SnrDbHz => Snr;

    /// <summary>Whether it is in the solution.</summary>
    public bool IsUsed => Used;

    /// <summary>Why the module leaves it out, if it says. NVMX only.</summary>
    public ExclusionReason Excluded => Exclusion;
}

/// <summary>The satellites of one epoch. The object is reused for later epochs.</summary>
public sealed class Sky
{
    /// <summary>The module has 21 channels; a receiver of all systems sees some 70 satellites.</summary>
    internal const int Capacity = 96;

    /// <summary>Set while some of this sky's GSV sentences are unparsed. They are parsed on first use.</summary>
    internal NmeaSky? Unread;

    /// <summary><see cref="Count"/>, without parsing what is <see cref="Unread"/>.</summary>
    internal int Entered;

    private readonly Satellite?[] satellites = new Satellite?[Capacity];
    private bool isPartial;

    // A bit for each id that was entered, so that a new satellite seldom needs a search.
    private long seen;

    internal Sky()
    {
    }

    /// <summary>How many satellites are listed.</summary>
    public int Count
    {
        get
        {
            Unread?.ReadUnread();
            return Entered;
        }
    }

    /// <summary>Whether the epoch said which satellites are used. GSV alone does not.</summary>
    public bool KnowsUse { get; internal set; }

    /// <summary>Whether pages of GSV were lost.</summary>
    internal bool IsPartial
    {
        get
        {
            Unread?.ReadUnread();
            return isPartial;
        }

        set => isPartial = value;
    }

    /// <summary>One of them, from 0 to below <see cref="Count"/>.</summary>
    public Satellite At(int index)
    {
        Unread?.ReadUnread();
        return satellites[index]!;
    }

    internal void Clear()
    {
        Unread = null;
        Entered = 0;
        seen = 0;
        isPartial = false;
    }

    /// <summary>The entry for a satellite, new if need be; null for no satellite or a full sky.</summary>
    internal Satellite? Enter(int id)
    {
        long bit = SatelliteId.Bit(id);
        for (int i = (seen & bit) == 0 ? Entered : 0; i < Entered; i++)
        {
            if (satellites[i]!.Id == id)
            {
                return satellites[i];
            }
        }

        seen |= bit;
        return id == 0 || Entered == Capacity ? null : Add(id);
    }

    /// <summary>For a caller that knows the satellite to be new, and that there is room.</summary>
    internal Satellite Add(int id)
    {
        Satellite satellite = satellites[Entered] ?? Create();
        Entered++;
        satellite.Id = id;
        satellite.Elevation = Scaled.Unknown;
        satellite.Azimuth = Scaled.Unknown;
        satellite.Snr = Scaled.Unknown;
        satellite.Used = false;
        satellite.Exclusion = ExclusionReason.None;
        return satellite;
    }

    // Entries are made on first need, which spares a microcontroller those it never uses.
    private Satellite Create()
    {
        var satellite = new Satellite();
        satellites[Entered] = satellite;
        return satellite;
    }
}
