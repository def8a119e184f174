using Mc149.Gnss.Geometry;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Orbits;

/// <summary>
/// A GLONASS satellite's broadcast state at its reference time, which counts minutes of the Moscow day.
/// </summary>
public readonly record struct GlonassOrbit(
    int FrequencyNumber, int TbMinutes, double TauSeconds, double Gamma,
    Vector3d PlaceKm, Vector3d KmPerSecond, Vector3d KmPerSecondSquared)
{
    public const int MoscowSeconds = 3 * 3600;

    public static GlonassOrbit Of(GlonassEphemeris e) => new(
        e.FrequencyNumber, e.TbMinutes, e.TauSeconds, e.Gamma,
        new(e.XKm, e.YKm, e.ZKm),
        new(e.XKmPerSecond, e.YKmPerSecond, e.ZKmPerSecond),
        new(e.XKmPerSecondSquared, e.YKmPerSecondSquared, e.ZKmPerSecondSquared));
}
