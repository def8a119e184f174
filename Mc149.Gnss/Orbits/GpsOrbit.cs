using Mc149.Gnss.Geometry;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Orbits;

/// <summary>
/// A GPS satellite's broadcast ephemeris, with the names and units of IS-GPS-200: angles are in semicircles,
/// the harmonic corrections in radians or metres, and times in seconds of the week.
/// </summary>
public readonly record struct GpsOrbit(
    int Iode, int Iodc, int UraIndex, int Health, long SentSeconds,
    int Toc, double Af0, double Af1, double Af2, double Tgd,
    int Toe, double SqrtA, double Eccentricity, double M0, double DeltaN,
    double Omega0, double OmegaDot, double I0, double IDot, double Omega,
    double Cuc, double Cus, double Crc, double Crs, double Cic, double Cis)
{
    public const double GravityM3PerS2 = 3.986005e14;

    private const double RelativitySeconds = -4.442807633e-10;

    // Half of the fit interval, and a little for a set that is sent early or replaced late.
    private const double ValidSeconds = 7200 + 300;

    public static GpsOrbit Of(GpsEphemeris i) => new(
        i.Iode, i.Iodc, i.UraIndex, i.Health, i.TimeOfWeekSeconds,
        i.TocSeconds, i.Af0Seconds, i.Af1SecondsPerSecond, i.Af2SecondsPerSecondSquared, i.TgdSeconds,
        i.ToeSeconds, i.SqrtARootMetres, i.Eccentricity, i.M0Semicircles, i.DeltaNSemicirclesPerSecond,
        i.Omega0Semicircles, i.OmegaDotSemicirclesPerSecond, i.I0Semicircles, i.IDotSemicirclesPerSecond,
        i.OmegaSemicircles, i.CucRadians, i.CusRadians, i.CrcMetres, i.CrsMetres, i.CicRadians, i.CisRadians);

    /// <summary>The seconds since toe, in the nearest week.</summary>
    public double AgeSeconds(GpsTime time) => Math.IEEERemainder(time.WeekSeconds - Toe, GpsTime.SecondsPerWeek);

    /// <summary>
    /// By IS-GPS-200, 20.3.3.3.3 and table 20-IV, for a user of L1 alone. Null if it is unhealthy, stale or no
    /// orbit.
    /// </summary>
    public SatelliteState? At(GpsTime time)
    {
        double age = AgeSeconds(time);
        if (Health != 0 || Math.Abs(age) > ValidSeconds || SqrtA is < 5000 or > 5300 || Eccentricity > 0.1)
        {
            return null;
        }

        double axis = SqrtA * SqrtA;
        double mean = (M0 * Math.PI) + (((Math.Sqrt(GravityM3PerS2 / axis) / axis) + (DeltaN * Math.PI)) * age);
        double anomaly = mean;
        for (int pass = 0; pass < 3; pass++)
        {
            (double sin, double cos) = Math.SinCos(anomaly);
            anomaly -= (anomaly - (Eccentricity * sin) - mean) / (1 - (Eccentricity * cos));
        }

        (double sinE, double cosE) = Math.SinCos(anomaly);
        double latitude = Math.Atan2(Math.Sqrt(1 - (Eccentricity * Eccentricity)) * sinE, cosE - Eccentricity)
            + (Omega * Math.PI);
        (double sin2, double cos2) = Math.SinCos(2 * latitude);
        double radius = (axis * (1 - (Eccentricity * cosE))) + (Crs * sin2) + (Crc * cos2);
        (double sinU, double cosU) = Math.SinCos(latitude + (Cus * sin2) + (Cuc * cos2));
        (double sinI, double cosI) = Math.SinCos(((I0 + (IDot * age)) * Math.PI) + (Cis * sin2) + (Cic * cos2));
        double node = ((Omega0 + (OmegaDot * age)) * Math.PI) - (LocalFrame.EarthRadiansPerSecond * (age + Toe));
        double clockAge = Math.IEEERemainder(time.WeekSeconds - Toc, GpsTime.SecondsPerWeek);
        double relativity = RelativitySeconds * Eccentricity * SqrtA * sinE;
        return new SatelliteState(
            new Vector3d(cosU, sinU * cosI, sinU * sinI).Turned(node) * radius,
            Af0 + (clockAge * (Af1 + (clockAge * Af2))) + relativity - Tgd);
    }
}
