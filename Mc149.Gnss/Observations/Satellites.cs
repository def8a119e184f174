namespace Mc149.Gnss.Observations;

/// <summary>
/// Satellites are numbered as in NVMX: GPS from 1 to 32, and GLONASS from 33 to 56, its slot plus 32.
/// </summary>
public static class Satellites
{
    public const int LastGps = 32;
    public const int Last = 56;

    public const double LightMetresPerSecond = 299_792_458;

    public static bool IsGps(int satellite) => satellite is >= 1 and <= LastGps;

    public static bool IsGlonass(int satellite) => satellite is > LastGps and <= Last;

    /// <summary>As RINEX writes it.</summary>
    public static string Name(int satellite) => IsGps(satellite) ? $"G{satellite:00}" : $"R{satellite - LastGps:00}";
}
