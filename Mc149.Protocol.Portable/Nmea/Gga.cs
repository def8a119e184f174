using Mc149.Protocol.Portable.Framing;

namespace Mc149.Protocol.Portable.Nmea;

/// <summary>GGA: position, height and quality.</summary>
public readonly struct Gga(NmeaSentence sentence)
{
    /// <summary>UTC since midnight.</summary>
    public long TimeOfDayMs => sentence.TimeOfDayMs(1);

    /// <summary>North positive, on WGS 84.</summary>
    public long LatitudeNanodegrees => sentence.LatitudeNanodegrees(2);

    /// <summary>East positive, from -180 to 180 degrees.</summary>
    public long LongitudeNanodegrees => sentence.LongitudeNanodegrees(4);

    /// <summary>0 no fix, 1 a fix. Other receivers give higher codes too.</summary>
    public long Quality => sentence.Whole(6);

    /// <summary>Qualities 6 to 8 are estimated, typed in or simulated. Some receivers give 9 for SBAS.</summary>
    public bool HasFix => Quality is (>= 1 and <= 5) or 9;

    /// <summary>The module stops at 12.</summary>
    public long Satellites => sentence.Whole(7);

    /// <summary>The horizontal dilution of precision.</summary>
    public long HdopThousandths => sentence.Thousandths(8);

    /// <summary>Above the geoid.</summary>
    public long HeightAboveSeaMm => sentence.Thousandths(9);

    /// <summary>The geoid's height above the ellipsoid.</summary>
    public long GeoidSeparationMm => sentence.Thousandths(11);

    /// <summary>The age of the differential corrections, if there are any.</summary>
    public long CorrectionAgeMs => sentence.Thousandths(13);

    /// <summary>The id of the station that gave them.</summary>
    public long CorrectionStation => sentence.Whole(14);
}
