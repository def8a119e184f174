using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;
using Mc149.Gnss.Solver;

namespace Mc149.Gateway.Simulator;

/// <summary>
/// Two constellations with the real ones' planes, heights and periods, and the ephemerides that they would broadcast.
/// Times are GPS seconds since 1980.
/// </summary>
internal static class MadeUpOrbits
{
    public const int LeapSeconds = 18;

    private const int GpsSatellites = 30;
    private const double GpsSqrtA = 5153.625;
    private const double GlonassMetres = 25_510_000;

    // Satellites on opposite sides of a plane share a frequency.
    private static readonly int[] FrequencyNumbers = [1, -4, 5, 6, -2, -7, 0, -1, 4, -3, 3, 2];

    public static int[] Numbers { get; } = [.. Enumerable.Range(1, GpsSatellites), .. Enumerable.Range(33, 24)];

    public static int FrequencyNumber(int satellite) =>
        Satellites.IsGps(satellite) ? 0 : FrequencyNumbers[((satellite - 33) / 8 * 4) + ((satellite - 33) % 4)];

    /// <summary>On a circle, which is near enough for its direction.</summary>
    public static Vector3d RoughPlace(int satellite, double seconds)
    {
        (double radius, double inclination, double node, double angle) = Circle(satellite, seconds);
        (double sin, double cos) = Math.SinCos(angle);
        return new Vector3d(cos, sin * Math.Cos(inclination), sin * Math.Sin(inclination))
            .Turned(node - (LocalFrame.EarthRadiansPerSecond * seconds)) * radius;
    }

    /// <summary>A new one every two hours.</summary>
    public static GpsOrbit Gps(int satellite, double seconds)
    {
        double reference = Math.Round(seconds / 7200) * 7200;
        int toe = (int)(reference % GpsTime.SecondsPerWeek);
        (_, double inclination, double node, double angle) = Circle(satellite, reference);
        int issue = (int)(reference / 7200 % 256);
        return new GpsOrbit
        {
            Iode = issue,
            Iodc = issue,
            SentSeconds = (long)seconds % GpsTime.SecondsPerWeek / 30 * 30,
            Toc = toe,
            Toe = toe,
            Af0 = (satellite - 15) / 131_072.0,
            SqrtA = GpsSqrtA,
            Eccentricity = 1 / 512.0,
            M0 = Semicircles(angle),
            Omega0 = Semicircles(node - (LocalFrame.EarthRadiansPerSecond * (reference - toe))),
            I0 = Semicircles(inclination),
        };
    }

    /// <summary>A new one every half hour.</summary>
    public static GlonassOrbit Glonass(int satellite, double seconds)
    {
        double utc = (Math.Floor((seconds - LeapSeconds) / 1800) * 1800) + 900;
        Vector3d AtKm(double later) => RoughPlace(satellite, utc + LeapSeconds + later) * 1e-3;
        return new GlonassOrbit
        {
            FrequencyNumber = FrequencyNumber(satellite),
            TbMinutes = (int)((utc + GlonassOrbit.MoscowSeconds) % 86_400 / 60),
            TauSeconds = (satellite - 44) / 131_072.0,
            PlaceKm = Rounded(AtKm(0), 11),
            KmPerSecond = Rounded((AtKm(1) - AtKm(-1)) * 0.5, 20),
        };
    }

    /// <summary>The pseudorange at a receiver whose clock is right, through the troposphere.</summary>
    public static double RangeMetres(int satellite, double seconds, double laterSeconds, in LocalFrame antenna)
    {
        GpsTime now = new GpsTime(seconds % GpsTime.SecondsPerWeek, LeapSeconds).Plus(laterSeconds);
        GpsOrbit? gps = Satellites.IsGps(satellite) ? Gps(satellite, seconds) : null;
        GlonassOrbit? glonass = gps == null ? Glonass(satellite, seconds) : null;
        SatelliteState state = default;
        double metres = 22e6;
        for (int pass = 0; pass < 3; pass++)
        {
            GpsTime sent = now.Plus(-metres / Satellites.LightMetresPerSecond);
            state = (gps?.At(sent) ?? glonass?.At(sent))!.Value;
            metres = state.RangeMetresFrom(antenna.Origin);
        }

        double sinElevation = antenna.ToLocal(state.Place - antenna.Origin).Z / metres;
        return metres + (Troposphere.ZenithMetres(antenna) * Troposphere.Slant(sinElevation))
            - (state.ClockSeconds * Satellites.LightMetresPerSecond);
    }

    private static (double Radius, double Inclination, double Node, double Angle) Circle(int satellite, double seconds)
    {
        bool isGps = Satellites.IsGps(satellite);
        (int planes, int perPlane, int index) = isGps ? (6, 5, satellite - 1) : (3, 8, satellite - 33);
        (int plane, int slot) = Math.DivRem(index, perPlane);
        double radius = isGps ? GpsSqrtA * GpsSqrtA : GlonassMetres;
        double turns = (slot + ((double)plane / planes)) / perPlane;
        double angle = (Math.Tau * turns) + (Math.Sqrt(GpsOrbit.GravityM3PerS2 / radius) / radius * seconds);
        return (radius, double.DegreesToRadians(isGps ? 55 : 64.8), Math.Tau * plane / planes, angle);
    }

    private static double Semicircles(double radians) => Math.IEEERemainder(radians / Math.PI, 2);

    // To the broadcast precision, so that the ranges fit what a receiver is told.
    private static Vector3d Rounded(Vector3d vector, int bits)
    {
        Vector3d units = vector * (1 << bits);
        return new Vector3d(Math.Round(units.X), Math.Round(units.Y), Math.Round(units.Z)) * (1.0 / (1 << bits));
    }
}
