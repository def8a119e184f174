using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>A sentence's time of day, and how finely it was written.</summary>
internal readonly struct SentenceTime(long timeOfDayMs, int resolutionMs)
{
    public static SentenceTime None => new(Scaled.Unknown, 1);

    public readonly long TimeOfDayMs = timeOfDayMs;

    public readonly int ResolutionMs = resolutionMs;

    public bool IsKnown => TimeOfDayMs != Scaled.Unknown;

    public static SentenceTime Of(NmeaSentence sentence, int field)
    {
        int decimals = sentence.Length(field) - 7;
        int lastDigitMs = decimals switch
        {
            <= 0 => 1000,
            1 => 100,
            2 => 10,
            _ => 1,
        };
        return new SentenceTime(sentence.TimeOfDayMs(field), lastDigitMs);
    }

    /// <summary>The shorter way round the clock.</summary>
    public static long StepMs(long fromMs, long toMs) =>
        Scaled.Modulo(toMs - fromMs + (Calendar.MsPerDay / 2), Calendar.MsPerDay) - (Calendar.MsPerDay / 2);

    /// <summary>1 if midnight lies on that way, -1 if it lies on it backwards, else 0.</summary>
    public static long Midnights(long fromMs, long toMs) => (fromMs + StepMs(fromMs, toMs) - toMs) / Calendar.MsPerDay;

    /// <summary>Whether they are equal, or the coarser is the finer cut short or rounded.</summary>
    public bool IsSame(SentenceTime other)
    {
        if (TimeOfDayMs == other.TimeOfDayMs || ResolutionMs == other.ResolutionMs || !IsKnown || !other.IsKnown)
        {
            return TimeOfDayMs == other.TimeOfDayMs;
        }

        bool isCoarser = ResolutionMs > other.ResolutionMs;
        int coarseMs = isCoarser ? ResolutionMs : other.ResolutionMs;
        long excessMs = isCoarser ? StepMs(TimeOfDayMs, other.TimeOfDayMs) : StepMs(other.TimeOfDayMs, TimeOfDayMs);
        return excessMs >= -coarseMs / 2 && excessMs < coarseMs;
    }
}
