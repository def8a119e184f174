using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Nmea;

/// <summary>ZDA: time and date.</summary>
public readonly struct Zda(NmeaSentence sentence)
{
    public long TimeOfDayMs => sentence.TimeOfDayMs(1);

    /// <summary>Days since 1970.</summary>
    public long UnixDay => Calendar.Day(sentence.Whole(4), sentence.Whole(3), sentence.Whole(2));

    public long ZoneHours => sentence.Whole(5);

    public long ZoneMinutes => sentence.Whole(6);
}
