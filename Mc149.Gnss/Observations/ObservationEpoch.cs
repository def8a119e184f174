using Mc149.Gnss.Geometry;
using Mc149.Gnss.Orbits;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Observations;

/// <summary>
/// The measurements of one instant, with the receiver's own solution. The object is reused for later epochs.
/// </summary>
public sealed class ObservationEpoch
{
    private readonly Observation[] observations = new Observation[Satellites.Last];
    private int count;
    private ulong satellites;
    private Constellation mode;
    private bool usesGps;
    private bool usesGlonass;

    public ReadOnlySpan<Observation> Observations => observations.AsSpan(0, count);

    /// <summary>Null without a good fix.</summary>
    public Vector3d? Place { get; private set; }

    public double ClockDriftMetresPerSecond { get; private set; }

    /// <summary>Since 1980-01-06.</summary>
    public long GpsMs { get; internal set; }

    public int LeapSeconds { get; internal set; }

    public GpsTime Time => GpsTime.Of(GpsMs, LeapSeconds);

    internal long TimeOfWeekMs { get; set; } = Scaled.Unknown;

    internal bool Has(int satellite) => (satellites & (1UL << satellite)) != 0;

    internal void Add(RawMeasurement raw)
    {
        observations[count++] = Observation.Of(raw);
        satellites |= 1UL << raw.Satellite;
        usesGps |= raw.IsUsed && Satellites.IsGps(raw.Satellite);
        usesGlonass |= raw.IsUsed && !Satellites.IsGps(raw.Satellite);
    }

    /// <summary>Whether the receiver says that it leaves out this satellite's system, and uses none of it.</summary>
    internal bool IsSwitchedOff(int satellite) => Satellites.IsGps(satellite)
        ? mode == Constellation.Glonass && !usesGps
        : mode == Constellation.Gps && !usesGlonass;

    internal void Clear()
    {
        count = 0;
        satellites = 0;
        usesGps = false;
        usesGlonass = false;
        TimeOfWeekMs = Scaled.Unknown;
    }

    internal void Close(Solution x)
    {
        TimeOfWeekMs = x.TimeOfWeekMs;
        mode = x.Mode;
        ClockDriftMetresPerSecond = x.ClockDriftMetresPerSecond;
        Place = x.Status == Fix.Ok ? new Vector3d(x.XMetres, x.YMetres, x.ZMetres) : null;
    }
}
