using System.Runtime.CompilerServices;

namespace Mc149.Protocol.Portable.Numbers;

/// <summary>Arithmetic on scaled integers, which give the same digits on every runtime.</summary>
public static class Scaled
{
    /// <summary>Stands for a value that was not sent or could not be read.</summary>
    public const long Unknown = long.MinValue;

    internal const long NsPerMs = 1_000_000;
    internal const long NsPerSecond = 1_000_000_000;

    private const int MaxWholeDigits = 9;

    /// <summary>Divides by a positive number, rounding halves away from zero.</summary>
    [MethodImpl(Inline.Always)]
    internal static long Divide(long value, long divisor) =>
        (value >= 0 ? value + (divisor / 2) : value - (divisor / 2)) / divisor;

    /// <summary>Multiplies by a fraction. An unknown value stays unknown.</summary>
    [MethodImpl(Inline.Always)]
    internal static long Times(long value, long numerator, long denominator)
    {
        if (value == Unknown)
        {
            return Unknown;
        }

        // Rounds as Divide does, without the cost of that call.
        long product = value * numerator;
        return (product >= 0 ? product + (denominator / 2) : product - (denominator / 2)) / denominator;
    }

    /// <summary>The remainder, never negative.</summary>
    internal static long Modulo(long value, long modulus)
    {
        long rest = value % modulus;
        return rest < 0 ? rest + modulus : rest;
    }

    internal static long Abs(long value) => value < 0 ? -value : value;

    internal static long Or(long value, long fallback) => value == Unknown ? fallback : value;

    internal static long Within(long value, long least, long most) => value >= least && value <= most ? value : Unknown;

    /// <summary>The nearest whole square root.</summary>
    internal static long Sqrt(long value)
    {
        long root = 0;
        long bit = 1;
        while (bit <= value >> 2)
        {
            bit <<= 2;
        }

        for (; bit != 0; bit >>= 2)
        {
            if (value >= root + bit)
            {
                value -= root + bit;
                root += bit << 1;
            }

            root >>= 1;
        }

        return value > root ? root + 1 : root;
    }

    /// <summary>Reads a decimal number as a count of 10^-decimals (at most 9). Further digits are cut.</summary>
    internal static long Parse(byte[] text, int at, int end, int decimals)
    {
        if (at >= end)
        {
            return Unknown;
        }

        int sign = text[at];
        if (sign is '-' or '+')
        {
            at++;
        }

        long value = 0;
        int first = at;
        for (int digit; at < end && (uint)(digit = text[at] - '0') <= 9; at++)
        {
            value = (value * 10) + digit;
        }

        if (at - first > MaxWholeDigits || (at < end && text[at] != '.') || (at == first && end - at < 2))
        {
            return Unknown;
        }

        int cutAt = at + 1 + decimals;
        for (at++; at < end; at++)
        {
            int digit = text[at] - '0';
            if ((uint)digit > 9)
            {
                return Unknown;
            }

            if (at < cutAt)
            {
                value = (value * 10) + digit;
            }
        }

        for (; at < cutAt; at++)
        {
            value *= 10;
        }

        return sign == '-' ? -value : value;
    }

    /// <summary>The value of a hexadecimal digit in either case, or -1.</summary>
    [MethodImpl(Inline.Always)]
    public static int HexDigit(int character) => character switch
    {
        >= '0' and <= '9' => character - '0',
        >= 'A' and <= 'F' => character - 'A' + 10,
        >= 'a' and <= 'f' => character - 'a' + 10,
        _ => -1,
    };

    /// <summary>Unknown is less than any number.</summary>
    internal static long Larger(long one, long other) => one > other ? one : other;
}
