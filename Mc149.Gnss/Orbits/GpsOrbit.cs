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
    public static GpsOrbit Of(GpsEphemeris i) => new(
        i.Iode, i.Iodc, i.UraIndex, i.Health, i.TimeOfWeekSeconds,
        i.TocSeconds, i.Af0Seconds, i.Af1SecondsPerSecond, i.Af2SecondsPerSecondSquared, i.TgdSeconds,
        i.ToeSeconds, i.SqrtARootMetres, i.Eccentricity, i.M0Semicircles, i.DeltaNSemicirclesPerSecond,
        i.Omega0Semicircles, i.OmegaDotSemicirclesPerSecond, i.I0Semicircles, i.IDotSemicirclesPerSecond,
        i.OmegaSemicircles, i.CucRadians, i.CusRadians, i.CrcMetres, i.CrsMetres, i.CicRadians, i.CisRadians);
}
