using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;
using static Mc149.Gateway.Simulator.NvmxOutput;

namespace Mc149.Gateway.Simulator;

/// <summary>The module's measurements and ephemerides, written from the manual's tables.</summary>
internal static class RawOutput
{
    private const long IsValid = 0x8000_0000;
    private const double CodeNoiseMetres = 0.4;

    /// <summary>Without ranges it is marked as unresolved, and costs no orbit to work out.</summary>
    public static byte[] Measurement(Scene scene, SkySatellite one, bool withRange)
    {
        int frequencyNumber = MadeUpOrbits.FrequencyNumber(one.Number);
        (double metres, double metresPerSecond) = withRange ? Range(scene, one) : (0, 0);
        double wavelength = Satellites.WavelengthMetres(one.Number, frequencyNumber);
        double noise = withRange ? CodeNoiseMetres * Math.Sin((metres * 997) + one.Number) : 0;
        return Frame(
            'r', 37,
            (0, 1, one.Number),
            (2, 1, frequencyNumber),
            (5, 1, Math.Min(255, one.ElevationDegrees / 360 * 1024)),
            (6, 1, one.AzimuthDegrees / 360 * 256),
            (7, 1, one.Number),
            (8, 1, one.SnrDbHz),
            (11, 6, metres / wavelength * 4096),
            (17, 4, (metres + noise) / Satellites.LightMetresPerSecond * 1e10),
            (21, 4, -metresPerSecond / wavelength * 1e4),
            (25, 2, (scene.HasFix && one.Reason == 0 ? 3 : 2) | (withRange ? 4 : 0)));
    }

    public static byte[] Ephemeris(Scene scene, int satellite)
    {
        if (Satellites.IsGlonass(satellite))
        {
            GlonassOrbit e = MadeUpOrbits.Glonass(satellite, scene.GpsSeconds);
            ((double x, double y, double z), (double vx, double vy, double vz)) =
                (e.PlaceKm * (1 << 11), e.KmPerSecond * (1 << 20));
            return Frame(
                'e', 63,
                (0, 1, satellite), (2, 1, e.FrequencyNumber), (5, 2, e.TbMinutes / 15),
                (7, 4, x), (11, 4, y), (15, 4, z), (19, 4, vx), (23, 4, vy), (27, 4, vz),
                (39, 4, Math.ScaleB(e.TauSeconds, 30)), (59, 4, IsValid));
        }

        GpsOrbit i = MadeUpOrbits.Gps(satellite, scene.GpsSeconds);
        return Frame(
            'i', 79,
            (0, 1, satellite), (1, 4, i.SentSeconds / 6),
            (7, 2, (long)scene.GpsSeconds / GpsTime.SecondsPerWeek % 1024),
            (13, 2, i.Iodc), (15, 2, i.Toc / 16), (21, 4, Math.ScaleB(i.Af0, 31)), (25, 2, i.Iode),
            (41, 4, Math.ScaleB(i.M0, 31)), (45, 4, Math.ScaleB(i.Eccentricity, 33)), (49, 4, Math.ScaleB(i.SqrtA, 19)),
            (53, 2, i.Toe / 16), (55, 4, Math.ScaleB(i.Omega0, 31)), (59, 4, Math.ScaleB(i.I0, 31)), (75, 4, IsValid));
    }

    private static (double Metres, double MetresPerSecond) Range(Scene scene, SkySatellite one)
    {
        const double StepSeconds = 0.01;
        var antenna = LocalFrame.At(scene.Antenna + (one.IsGlonass ? default : scene.GpsShift));
        Vector3d velocity =
            antenna.FromLocal(new(scene.EastMetresPerSecond, scene.NorthMetresPerSecond, scene.UpMetresPerSecond));
        double now = MadeUpOrbits.RangeMetres(one.Number, scene.GpsSeconds, 0, antenna);
        double later = MadeUpOrbits.RangeMetres(
            one.Number, scene.GpsSeconds, StepSeconds, LocalFrame.At(antenna.Origin + (velocity * StepSeconds)));
        return (now, (later - now) / StepSeconds);
    }
}
