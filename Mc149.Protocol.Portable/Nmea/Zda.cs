using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Nmea;

/// <summary>ZDA: time and date.</summary>
public readonly struct Zda(NmeaSentence sentence)
{
    /// <summary>UTC since midnight.</summary>
    public long TimeOfDayMs => sentence.TimeOfDayMs(1);

    /// <summary>Days since 1970.</summary>
    public long UnixDay => Calendar.Day(sentence.Whole(4), sentence.Whole(3), sentence.Whole(2));

    /// <summary>The hours of the local zone. The time is UTC all the same.</summary>
    public long ZoneHours => sentence.Whole(5);

    /// <summary>The minutes of that zone.</summary>
    public long ZoneMinutes => sentence.Whole(6);
}
