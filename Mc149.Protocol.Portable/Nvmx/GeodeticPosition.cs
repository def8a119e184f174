using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>Message h: latitude, longitude and height on WGS-84.</summary>
public readonly struct GeodeticPosition(NvmxFrame frame)
{
    /// <summary>The <see cref="NvmxFrame.Id"/> of the frames that this view reads.</summary>
    public const char Id = 'h';

    private const long UnitsPerDegree = 3600 * 1024;

    /// <summary>GPS time since the start of the week.</summary>
    public long TimeOfWeekMs => frame.U4(1);

    /// <summary>North positive.</summary>
    public double LatitudeDegrees => frame.S4(5) / (double)UnitsPerDegree;

    /// <summary>East positive, from -180 to 180.</summary>
    public double LongitudeDegrees => LongitudeUnits / (double)UnitsPerDegree;

    /// <summary>Above the ellipsoid.</summary>
    public double HeightMetres => frame.S4(13) * Pow2.Minus5;

    internal long LatitudeNanodegrees => Scaled.Times(frame.S4(5), 1_000_000_000, UnitsPerDegree);

    internal long LongitudeNanodegrees => Scaled.Times(LongitudeUnits, 1_000_000_000, UnitsPerDegree);

    internal long HeightMm => Scaled.Times(frame.S4(13), 1000, 32);

    // The west may come as 180 to 360 degrees or in two's complement; this reads both.
    private long LongitudeUnits
    {
        get
        {
            long units = frame.S4(9);
            bool isWestAbove180 = units > 180 * UnitsPerDegree && units <= 360 * UnitsPerDegree;
            return isWestAbove180 ? units - (360 * UnitsPerDegree) : units;
        }
    }
}
