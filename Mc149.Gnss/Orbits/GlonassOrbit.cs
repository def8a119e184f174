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

    // PZ-90, which is within centimetres of WGS-84.
    private const double GravityKm3PerS2 = 398_600.44;
    private const double EquatorKm = 6378.136;
    private const double J2 = 1.0826257e-3;
    private const double TurnPerSecond = 7.292115e-5;

    private const double ValidSeconds = 1800;
    private const double LongestStepSeconds = 120;

    public static GlonassOrbit Of(GlonassEphemeris e) => new(
        e.FrequencyNumber, e.TbMinutes, e.TauSeconds, e.Gamma,
        new(e.XKm, e.YKm, e.ZKm),
        new(e.XKmPerSecond, e.YKmPerSecond, e.ZKmPerSecond),
        new(e.XKmPerSecondSquared, e.YKmPerSecondSquared, e.ZKmPerSecondSquared));

    /// <summary>The seconds since tb, on the nearest day.</summary>
    public double AgeSeconds(GpsTime time) =>
        Math.IEEERemainder(time.WeekSeconds - time.LeapSeconds + MoscowSeconds - (60 * TbMinutes), 86_400);

    /// <summary>By the GLONASS ICD 5.1, A.3.1.2, with Runge-Kutta steps. Null if it is stale or no orbit.</summary>
    public SatelliteState? At(GpsTime time)
    {
        double age = AgeSeconds(time);
        if (Math.Abs(age) > ValidSeconds || PlaceKm.Length is < 24_000 or > 27_000)
        {
            return null;
        }

        int steps = 1 + (int)(Math.Abs(age) / LongestStepSeconds);
        double h = age / steps;
        Vector3d r = PlaceKm;
        Vector3d v = KmPerSecond;
        for (int step = 0; step < steps; step++)
        {
            Vector3d a1 = Acceleration(r, v), v2 = v + (a1 * (h / 2));
            Vector3d a2 = Acceleration(r + (v * (h / 2)), v2), v3 = v + (a2 * (h / 2));
            Vector3d a3 = Acceleration(r + (v2 * (h / 2)), v3), v4 = v + (a3 * h);
            Vector3d a4 = Acceleration(r + (v3 * h), v4);
            r += (v + ((v2 + v3) * 2) + v4) * (h / 6);
            v += (a1 + ((a2 + a3) * 2) + a4) * (h / 6);
        }

        return new SatelliteState(r * 1000, (Gamma * age) - TauSeconds);
    }

    private Vector3d Acceleration(Vector3d r, Vector3d v)
    {
        double squared = r.Dot(r);
        double central = -GravityKm3PerS2 / (squared * Math.Sqrt(squared));
        double oblate = 1.5 * J2 * central * EquatorKm * EquatorKm / squared;
        double gravity = central + (oblate * (1 - (5 * r.Z * r.Z / squared)));
        double level = gravity + (TurnPerSecond * TurnPerSecond);
        return KmPerSecondSquared + new Vector3d(
            (level * r.X) + (2 * TurnPerSecond * v.Y),
            (level * r.Y) - (2 * TurnPerSecond * v.X),
            (gravity + (2 * oblate)) * r.Z);
    }
}
