using Mc149.Protocol.Portable.Framing;

namespace Mc149.Protocol.Portable.Nmea;

/// <summary>GLL: latitude and longitude.</summary>
public readonly struct Gll(NmeaSentence sentence)
{
    /// <summary>North positive, on WGS 84.</summary>
    public long LatitudeNanodegrees => sentence.LatitudeNanodegrees(1);

    /// <summary>East positive, from -180 to 180 degrees.</summary>
    public long LongitudeNanodegrees => sentence.LongitudeNanodegrees(3);

    /// <summary>UTC since midnight.</summary>
    public long TimeOfDayMs => sentence.TimeOfDayMs(5);

    /// <summary>A valid, V void.</summary>
    public char Status => sentence.Letter(6);

    /// <summary>A autonomous, N not valid.</summary>
    public char Mode => sentence.Letter(7);

    /// <summary>Whether the position is valid and measured.</summary>
    public bool HasFix => Status == 'A' && NmeaFields.IsMeasured(Mode);
}
