using Mc149.Protocol.Portable.Framing;

namespace Mc149.Protocol.Portable.Nmea;

/// <summary>GLL: latitude and longitude.</summary>
public readonly struct Gll(NmeaSentence sentence)
{
    public long LatitudeNanodegrees => sentence.LatitudeNanodegrees(1);

    public long LongitudeNanodegrees => sentence.LongitudeNanodegrees(3);

    public long TimeOfDayMs => sentence.TimeOfDayMs(5);

    /// <summary>A valid, V void.</summary>
    public char Status => sentence.Letter(6);

    /// <summary>A autonomous, N not valid.</summary>
    public char Mode => sentence.Letter(7);

    public bool HasFix => Status == 'A' && NmeaFields.IsMeasured(Mode);
}
