namespace Mc149.Gnss.Observations;

/// <summary>
/// Satellites are numbered as in NVMX: GPS from 1 to 32, and GLONASS from 33 to 56, its slot plus 32.
/// </summary>
public static class Satellites
{
    public const int LastGps = 32;
    public const int Last = 56;

    /// <summary>In a set of satellites, each has the bit of its number.</summary>
    public const ulong GpsBits = (1UL << (LastGps + 1)) - 2;
    public const ulong AllBits = (1UL << (Last + 1)) - 2;
    public const ulong GlonassBits = AllBits & ~GpsBits;

    public const double LightMetresPerSecond = 299_792_458;

    public static bool IsGps(int satellite) => satellite is >= 1 and <= LastGps;

    public static bool IsGlonass(int satellite) => satellite is > LastGps and <= Last;

    /// <summary>Of L1.</summary>
    public static double WavelengthMetres(int satellite, int frequencyNumber) =>
        LightMetresPerSecond / (IsGps(satellite) ? 1575.42e6 : 1602e6 + (frequencyNumber * 562_500));

    /// <summary>As RINEX writes it.</summary>
    public static string Name(int satellite) => IsGps(satellite) ? $"G{satellite:00}" : $"R{satellite - LastGps:00}";
}
