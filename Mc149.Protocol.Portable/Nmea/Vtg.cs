using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Nmea;

/// <summary>VTG: track and speed over ground. It carries no time.</summary>
public readonly struct Vtg(NmeaSentence sentence)
{
    /// <summary>The direction of travel, clockwise from true north.</summary>
    public long TrackMillidegrees => sentence.Thousandths(1);

    /// <summary>The same from magnetic north.</summary>
    public long MagneticTrackMillidegrees => sentence.Thousandths(3);

    /// <summary>The speed over the ground, from its field in knots.</summary>
    public long SpeedMilliknots => sentence.Thousandths(5);

    /// <summary>The same from its field in km/h.</summary>
    public long SpeedMetresPerHour => sentence.Thousandths(7);

    /// <summary>Over the ground.</summary>
    public long SpeedMmPerSecond =>
        Scaled.Or(sentence.KnotsAsMmPerSecond(5), Scaled.Times(SpeedMetresPerHour, 1000, 3600));

    /// <summary>A autonomous, N not valid.</summary>
    public char Mode => sentence.Letter(9);
}
