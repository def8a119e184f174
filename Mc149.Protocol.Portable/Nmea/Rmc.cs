using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Nmea;

/// <summary>RMC: position, motion and date.</summary>
public readonly struct Rmc(NmeaSentence sentence)
{
    /// <summary>UTC since midnight.</summary>
    public long TimeOfDayMs => sentence.TimeOfDayMs(1);

    /// <summary>A valid, V void.</summary>
    public char Status => sentence.Letter(2);

    /// <summary>North positive, on WGS 84.</summary>
    public long LatitudeNanodegrees => sentence.LatitudeNanodegrees(3);

    /// <summary>East positive, from -180 to 180 degrees.</summary>
    public long LongitudeNanodegrees => sentence.LongitudeNanodegrees(5);

    /// <summary>Over the ground.</summary>
    public long SpeedMmPerSecond => sentence.KnotsAsMmPerSecond(7);

    /// <summary>The direction of travel, clockwise from true north.</summary>
    public long TrackMillidegrees => sentence.Thousandths(8);

    /// <summary>Days since 1970. The two-digit year is taken as 1980 to 2079.</summary>
    public long UnixDay
    {
        get
        {
            long date = sentence.Length(9) == 6 ? sentence.Whole(9) : Scaled.Unknown;
            long yearOfCentury = date % 100;
            long year = yearOfCentury + (yearOfCentury < 80 ? 2000 : 1900);
            return date < 0 ? Scaled.Unknown : Calendar.Day(year, date / 100 % 100, date / 10_000);
        }
    }

    /// <summary>East positive.</summary>
    public long MagneticVariationMillidegrees =>
        Scaled.Times(sentence.Thousandths(10), sentence.Letter(11) == 'W' ? -1 : 1, 1);

    /// <summary>A autonomous, N not valid.</summary>
    public char Mode => sentence.Letter(12);

    /// <summary>Always V from this module. It says nothing about the fix.</summary>
    public char NavigationalStatus => sentence.Letter(13);

    /// <summary>Whether the position is valid and measured.</summary>
    public bool HasFix => Status is 'A' or 'D' && NmeaFields.IsMeasured(Mode);
}
