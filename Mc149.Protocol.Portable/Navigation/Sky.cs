using System.Runtime.CompilerServices;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Navigation;

internal delegate void SkyHandler(Sky sky, Epoch epoch);

/// <summary>One satellite of a <see cref="Sky"/>. A missing value is <see cref="Scaled.Unknown"/>.</summary>
public sealed class Satellite
{
    internal Satellite()
    {
    }

    /// <summary>The RINEX letter: G for GPS, R for GLONASS.</summary>
    public char System => SatelliteId.Letter(Id);

    public int Number => SatelliteId.Number(Id);

    public long ElevationDecidegrees { get; internal set; }

    public long AzimuthDecidegrees { get; internal set; }

    public long SnrDbHz { get; internal set; }

    public bool IsUsed { get; internal set; }

    public ExclusionReason Excluded { get; internal set; }

    internal int Id { get; set; }
}

/// <summary>The satellites of one epoch. The object is reused for later epochs.</summary>
public sealed class Sky
{
    /// <summary>The module has 21 channels; a receiver of all systems sees some 70 satellites.</summary>
    internal const int Capacity = 96;

    private readonly Satellite?[] satellites = new Satellite?[Capacity];
    private readonly int[] ids = new int[Capacity];

    // A bit for each id that is present, so that adding a new satellite seldom needs a search.
    private long seen;

    internal Sky()
    {
    }

    public int Count { get; private set; }

    /// <summary>Whether the epoch said which satellites are used. GSV alone does not.</summary>
    public bool KnowsUse { get; internal set; }

    /// <summary>Whether pages of GSV were lost.</summary>
    internal bool IsPartial { get; set; }

    public Satellite At(int index) => satellites[index]!;

    internal void Clear()
    {
        Count = 0;
        seen = 0;
        IsPartial = false;
    }

    [MethodImpl(Inline.Always)]
    internal Satellite? Find(int id)
    {
        int candidates = (seen & SatelliteId.Bit(id)) == 0 ? 0 : Count;
        for (int i = 0; i < candidates; i++)
        {
            if (ids[i] == id)
            {
                return satellites[i];
            }
        }

        return null;
    }

    /// <summary>The entry for a satellite, new if need be; null for no satellite or a full sky.</summary>
    internal Satellite? Enter(int id)
    {
        Satellite? satellite = Find(id);
        if (satellite != null || id == 0 || Count == Capacity)
        {
            return satellite;
        }

        // Entries are made on first need, which spares a microcontroller those it never uses.
        satellite = satellites[Count] ?? new Satellite();
        ids[Count] = id;
        seen |= SatelliteId.Bit(id);
        satellites[Count++] = satellite;
        satellite.Id = id;
        satellite.ElevationDecidegrees = satellite.AzimuthDecidegrees = satellite.SnrDbHz = Scaled.Unknown;
        satellite.IsUsed = false;
        satellite.Excluded = ExclusionReason.None;
        return satellite;
    }
}
