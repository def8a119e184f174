using System.Runtime.CompilerServices;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>
/// A satellite as one number: its system's RINEX letter times 256, plus its number there. 0 is no satellite.
/// </summary>
internal static class SatelliteId
{
    private const int Gps = 'G' << 8;
    private const int Glonass = 'R' << 8;

    public static int FromNvmx(int satellite) => satellite switch
    {
        >= 1 and <= 32 => Gps + satellite,
        >= 33 and <= 56 => Glonass + satellite - 32,
        _ => 0,
    };

    /// <summary>The letter for a GSA's system id, or 0.</summary>
    public static char SystemOf(long nmeaSystemId) =>
        nmeaSystemId is >= 1 and <= 6 ? "GRECJI"[(int)nmeaSystemId - 1] : '\0';

    /// <summary>Under GP and GN the number's range names the system; other talkers number their own.</summary>
    [MethodImpl(Inline.Always)]
    public static int FromNmea(char system, long satellite)
    {
        int number = satellite is >= 1 and <= 499 ? (int)satellite : 0;
        return number switch
        {
            0 => 0,
            <= 64 when system is not ('G' or '\0') => Of(system, number),
            > 100 when system is 'C' or 'E' => Of(system, number % 100),
            <= 32 => Gps + number,
            <= 64 => Of('S', number - 13),
            <= 96 => Glonass + number - 64,
            >= 120 and <= 158 => Of('S', number - 100),
            >= 193 and <= 200 => Of('J', number - 192),
            >= 201 and <= 263 => Of('C', number - 200),
            >= 301 and <= 336 => Of('E', number - 300),
            >= 401 and <= 463 => Of('C', number - 400),
            _ => 0,
        };
    }

    public static char Letter(int id) => (char)(id >> 8);

    public static int Number(int id) => id & 0xFF;

    /// <summary>A bit for a quick test of absence. No two satellites of GPS and GLONASS share one.</summary>
    [MethodImpl(Inline.Always)]
    public static long Bit(int id) => 1L << ((id - 1 + (32 * (id >> 8))) & 63);

    private static int Of(char system, int number) => (system << 8) | number;
}
