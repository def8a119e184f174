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

    public int Number => SatelliteId.Number(Id);

    public long ElevationDecidegrees => Elevation;

    public long AzimuthDecidegrees => Azimuth;

    public long SnrDbHz => Snr;

    public bool IsUsed => Used;

    public ExclusionReason Excluded => Exclusion;
}

/// <summary>The satellites of one epoch. The object is reused for later epochs.</summary>
public sealed class Sky
{
    /// <summary>The module has 21 channels; a receiver of all systems sees some 70 satellites.</summary>
    internal const int Capacity = 96;

    private readonly Satellite?[] satellites = new Satellite?[Capacity];

    // A bit for each id that is present, so that adding a new satellite seldom needs a search.
    private long seen;
    private int count;

    internal Sky()
    {
    }

    public int Count => count;

    /// <summary>Whether the epoch said which satellites are used. GSV alone does not.</summary>
    public bool KnowsUse { get; internal set; }

    /// <summary>Whether pages of GSV were lost.</summary>
    internal bool IsPartial;

    public Satellite At(int index) => satellites[index]!;

    internal void Clear()
    {
        count = 0;
        seen = 0;
        IsPartial = false;
    }

    /// <summary>The entry for a satellite, new if need be; null for no satellite or a full sky.</summary>
    internal Satellite? Enter(int id)
    {
        long bit = SatelliteId.Bit(id);
        if ((seen & bit) != 0 && Find(id) is { } known)
        {
            return known;
        }

        if (id == 0 || count == Capacity)
        {
            return null;
        }

        // Entries are made on first need, which spares a microcontroller those it never uses.
        Satellite satellite = satellites[count] ?? Create();
        count++;
        seen |= bit;
        satellite.Id = id;
        satellite.Elevation = Scaled.Unknown;
        satellite.Azimuth = Scaled.Unknown;
        satellite.Snr = Scaled.Unknown;
        satellite.Used = false;
        satellite.Exclusion = ExclusionReason.None;
        return satellite;
    }

    internal Satellite? Find(int id)
    {
        for (int i = 0; i < count; i++)
        {
            if (satellites[i]!.Id == id)
            {
                return satellites[i];
            }
        }

        return null;
    }

    private Satellite Create()
    {
        var satellite = new Satellite();
        satellites[count] = satellite;
        return satellite;
    }
}
