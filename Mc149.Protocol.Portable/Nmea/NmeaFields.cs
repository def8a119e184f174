using System.Runtime.CompilerServices;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Nmea;

/// <summary>
/// The one field scanner behind every sentence. An empty or unreadable field is <see cref="Scaled.Unknown"/>.
/// </summary>
public static class NmeaFields
{
    private const int MostPlainDigits = 9;

    /// <summary>
    /// Which of the module's sentences this is, from any talker; <see cref="Sentences.None"/> for all others.
    /// </summary>
    public static Sentences Kind(this NmeaSentence sentence) => sentence.AnyKind() & Sentences.All;

    /// <summary>The same, or <see cref="Gns.Kind"/>.</summary>
    internal static Sentences AnyKind(this NmeaSentence sentence)
    {
        byte[] bytes = sentence.Bytes;
        int at = sentence.Delimiters[0] + 1;

        // P starts a maker's own sentence: PGRMC is no RMC.
        if (sentence.Delimiters[1] - at != 5 || bytes[at] == 'P')
        {
            return Sentences.None;
        }

        return ((bytes[at + 2] << 16) | (bytes[at + 3] << 8) | bytes[at + 4]) switch
        {
            ('G' << 16) | ('G' << 8) | 'A' => Sentences.Gga,
            ('G' << 16) | ('L' << 8) | 'L' => Sentences.Gll,
            ('G' << 16) | ('N' << 8) | 'S' => Gns.Kind,
            ('G' << 16) | ('S' << 8) | 'A' => Sentences.Gsa,
            ('G' << 16) | ('S' << 8) | 'V' => Sentences.Gsv,
            ('R' << 16) | ('M' << 8) | 'C' => Sentences.Rmc,
            ('V' << 16) | ('T' << 8) | 'G' => Sentences.Vtg,
            ('Z' << 16) | ('D' << 8) | 'A' => Sentences.Zda,
            _ => Sentences.None,
        };
    }

    /// <summary>Whether the talker is a satellite receiver, rather than a plotter or another instrument.</summary>
    internal static bool IsFromReceiver(this NmeaSentence sentence) =>
        sentence.Talker == (('G' << 8) | 'N') || sentence.TalkerSystem() != '\0';

    /// <summary>The RINEX letter of the talker's system, or 0 for a mix.</summary>
    internal static char TalkerSystem(this NmeaSentence sentence)
    {
        return sentence.Talker switch
        {
            ('G' << 8) | 'P' => 'G',
            ('G' << 8) | 'L' => 'R',
            ('G' << 8) | 'A' => 'E',
            ('G' << 8) | 'B' or ('B' << 8) | 'D' => 'C',
            ('G' << 8) | 'Q' or ('Q' << 8) | 'Z' => 'J',
            ('G' << 8) | 'I' => 'I',
            _ => '\0',
        };
    }

    /// <summary>The field's first character, or 0 if it is empty.</summary>
    [MethodImpl(Inline.Always)]
    internal static char Letter(this NmeaSentence sentence, int field)
    {
        if (field >= sentence.Fields)
        {
            return '\0';
        }

        int at = sentence.Delimiters[field] + 1;
        return at < sentence.Delimiters[field + 1] ? (char)sentence.Bytes[at] : '\0';
    }

    [MethodImpl(Inline.Always)]
    internal static long Number(this NmeaSentence sentence, int field, int decimals) => field < sentence.Fields
        ? Scaled.Parse(sentence.Bytes, sentence.Delimiters[field] + 1, sentence.Delimiters[field + 1], decimals)
        : Scaled.Unknown;

    internal static long Whole(this NmeaSentence sentence, int field)
    {
        if (field >= sentence.Fields)
        {
            return Scaled.Unknown;
        }

        // Most of a stream is satellites: fields that are empty, or have a few plain digits.
        byte[] bytes = sentence.Bytes;
        int start = sentence.Delimiters[field] + 1;
        int at = start;
        int value = 0;
        for (int digit; (uint)(digit = bytes[at] - '0') <= 9; at++)
        {
            value = (value * 10) + digit;
        }

        if (at != sentence.Delimiters[field + 1] || at - start > MostPlainDigits)
        {
            return sentence.Number(field, 0);
        }

        return at == start ? Scaled.Unknown : value;
    }

    internal static long Thousandths(this NmeaSentence sentence, int field) => sentence.Number(field, 3);

    internal static long KnotsAsMmPerSecond(this NmeaSentence sentence, int field) =>
        Scaled.Times(sentence.Thousandths(field), 1852, 3600);

    /// <summary>hhmmss.sss. A leap second, 23:59:60, lies past the usual end of the day.</summary>
    internal static long TimeOfDayMs(this NmeaSentence sentence, int field)
    {
        int length = sentence.Length(field);
        bool hasSixDigits = length == 6 || (length > 6 && sentence.Bytes[sentence.Delimiters[field] + 7] == '.');
        long value = hasSixDigits ? sentence.Number(field, 3) : Scaled.Unknown;
        if (value < 0)
        {
            return Scaled.Unknown;
        }

        int hours = (int)value / 10_000_000;
        int minutes = (int)value / 100_000 % 100;
        int ms = (int)value % 100_000;
        int minuteMs = hours == 23 && minutes == 59 ? 61_000 : 60_000;
        return hours < 24 && minutes < 60 && ms < minuteMs ? (((hours * 60) + minutes) * 60_000) + ms : Scaled.Unknown;
    }

    internal static long LatitudeNanodegrees(this NmeaSentence sentence, int field) =>
        sentence.Angle(field, 'N', 'S', 90);

    internal static long LongitudeNanodegrees(this NmeaSentence sentence, int field) =>
        sentence.Angle(field, 'E', 'W', 180);

    /// <summary>Whether a mode letter leaves a fix standing: not void, estimated, manual or simulated.</summary>
    internal static bool IsMeasured(char mode) => mode is not ('N' or 'E' or 'M' or 'S');

    // dddmm.mmm, with the hemisphere in the next field.
    private static long Angle(this NmeaSentence sentence, int field, char positive, char negative, int maxDegrees)
    {
        const long Billion = 1_000_000_000;
        long value = sentence.Number(field, 9);
        char hemisphere = sentence.Letter(field + 1);
        if (value < 0 || (hemisphere != positive && hemisphere != negative))
        {
            return Scaled.Unknown;
        }

        long nanominutes = value % (100 * Billion);
        long nanodegrees = (value / (100 * Billion) * Billion) + Scaled.Divide(nanominutes, 60);
        if (nanominutes > 60 * Billion || nanodegrees > maxDegrees * Billion)
        {
            return Scaled.Unknown;
        }

        return hemisphere == negative ? -nanodegrees : nanodegrees;
    }
}
