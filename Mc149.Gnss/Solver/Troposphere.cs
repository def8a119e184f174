using Mc149.Gnss.Geometry;

namespace Mc149.Gnss.Solver;

/// <summary>The delay in the lower air, by Saastamoinen (1972) for a standard atmosphere at 70% humidity.</summary>
public static class Troposphere
{
    public static double ZenithMetres(in LocalFrame place)
    {
        double height = Math.Clamp(place.HeightMetres, 0, 11_000);
        double hectopascals = 1013.25 * Math.Pow(1 - (2.2557e-5 * height), 5.2568);
        double kelvin = 288.15 - (0.0065 * height);
        double vapourHectopascals = 0.7 * 6.108 * Math.Exp(((17.15 * kelvin) - 4684) / (kelvin - 38.45));
        return 0.002277 * (hectopascals + (((1255 / kelvin) + 0.05) * vapourHectopascals));
    }

    /// <summary>How much longer the way is at an elevation, by Black and Eisner (1984).</summary>
    public static double Slant(double sinElevation) => 1.001 / Math.Sqrt(0.002001 + (sinElevation * sinElevation));
}
