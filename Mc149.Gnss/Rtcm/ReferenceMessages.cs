using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;

namespace Mc149.Gnss.Rtcm;

/// <summary>
/// The messages that seldom change: the station's and the ephemerides. What NVMX does not give stays zero.
/// </summary>
internal static class ReferenceMessages
{
    public const int StationIdBits = 12;

    private const long MsPerDay = 86_400_000;
    private const double UnitsPerMetre = 10_000;

    public static ReadOnlySpan<byte> ReceiverName => "MC149.05"u8;

    private static ReadOnlySpan<byte> AntennaName => "ADVNULLANTENNA"u8;

    public static void WriteStation(this RtcmWriter rtcm, Vector3d place)
    {
        rtcm.Begin(1005);
        rtcm.Skip(StationIdBits + 6);

        // GPS and GLONASS; no Galileo; a real station.
        rtcm.Put(4, 0b1100);
        rtcm.Put(38, place.X * UnitsPerMetre, 0);

        // One oscillator serves all measurements.
        rtcm.Put(2, 0b10);
        rtcm.Put(38, place.Y * UnitsPerMetre, 0);
        rtcm.Skip(2);
        rtcm.Put(38, place.Z * UnitsPerMetre, 0);
        rtcm.End();

        // The antenna, its setup and serial number. Some rovers wait for this message.
        rtcm.Begin(1008);
        rtcm.Skip(StationIdBits);
        rtcm.Put(AntennaName);
        rtcm.Skip(16);
        rtcm.End();

        // The same, and then the receiver, its firmware and serial number.
        rtcm.Begin(1033);
        rtcm.Skip(StationIdBits);
        rtcm.Put(AntennaName);
        rtcm.Skip(16);
        rtcm.Put(ReceiverName);
        rtcm.Skip(16);
        rtcm.End();

        // GLONASS's code and phase are not aligned, and their bias on L1 is marked as unknown.
        rtcm.Begin(1230);
        rtcm.Skip(StationIdBits + 4);
        rtcm.Put(4, 0b1000);
        rtcm.Put(16, short.MinValue);
        rtcm.End();
    }

    public static void WriteOrbit(this RtcmWriter rtcm, int satellite, GpsOrbit orbit, long gpsMs)
    {
        rtcm.Begin(1019);
        rtcm.Put(6, satellite);
        rtcm.Put(10, ((gpsMs / 1000.0) - orbit.Toe) / GpsTime.SecondsPerWeek, 0);
        rtcm.Put(4, orbit.UraIndex);
        rtcm.Skip(2);
        rtcm.Put(14, orbit.IDot, -43);
        rtcm.Put(8, orbit.Iode);
        rtcm.Put(16, orbit.Toc, 4);
        rtcm.Put(8, orbit.Af2, -55);
        rtcm.Put(16, orbit.Af1, -43);
        rtcm.Put(22, orbit.Af0, -31);
        rtcm.Put(10, orbit.Iodc);
        rtcm.Put(16, orbit.Crs, -5);
        rtcm.Put(16, orbit.DeltaN, -43);
        rtcm.Put(32, orbit.M0, -31);
        rtcm.Put(16, orbit.Cuc, -29);
        rtcm.Put(32, orbit.Eccentricity, -33);
        rtcm.Put(16, orbit.Cus, -29);
        rtcm.Put(32, orbit.SqrtA, -19);
        rtcm.Put(16, orbit.Toe, 4);
        rtcm.Put(16, orbit.Cic, -29);
        rtcm.Put(32, orbit.Omega0, -31);
        rtcm.Put(16, orbit.Cis, -29);
        rtcm.Put(32, orbit.I0, -31);
        rtcm.Put(16, orbit.Crc, -5);
        rtcm.Put(32, orbit.Omega, -31);
        rtcm.Put(24, orbit.OmegaDot, -43);
        rtcm.Put(8, orbit.Tgd, -31);
        rtcm.Put(6, orbit.Health);
        rtcm.Skip(2);
        rtcm.End();
    }

    public static void WriteOrbit(this RtcmWriter rtcm, int satellite, GlonassOrbit orbit, long moscowMs)
    {
        // The frame's time is not given, so that of sending stands for it.
        long halfMinutes = moscowMs % MsPerDay / 30_000;
        rtcm.Begin(1020);
        rtcm.Put(6, satellite - Satellites.LastGps);
        rtcm.Put(5, orbit.FrequencyNumber + 7);
        rtcm.Skip(4);
        rtcm.Put(5, halfMinutes / 120);
        rtcm.Put(7, halfMinutes % 120);
        rtcm.Skip(2);
        rtcm.Put(7, orbit.TbMinutes / 15);
        rtcm.PutAxis(orbit.KmPerSecond.X, orbit.PlaceKm.X, orbit.KmPerSecondSquared.X);
        rtcm.PutAxis(orbit.KmPerSecond.Y, orbit.PlaceKm.Y, orbit.KmPerSecondSquared.Y);
        rtcm.PutAxis(orbit.KmPerSecond.Z, orbit.PlaceKm.Z, orbit.KmPerSecondSquared.Z);
        rtcm.Skip(1);
        rtcm.PutSigned(11, orbit.Gamma, -40);
        rtcm.Skip(3);
        rtcm.PutSigned(22, orbit.TauSeconds, -30);
        rtcm.Skip(107);
        rtcm.End();
    }

    /// <summary>GLONASS's time, counted from the Sunday on which GPS's began.</summary>
    public static long MoscowMs(this ObservationEpoch epoch) =>
        epoch.GpsMs + (1000L * (GlonassOrbit.MoscowSeconds - epoch.LeapSeconds));

    /// <summary>The day of the week in three bits, and the milliseconds of that day.</summary>
    public static long GlonassTime(long moscowMs) => ((moscowMs / MsPerDay % 7) << 27) | (moscowMs % MsPerDay);

    private static void PutAxis(this RtcmWriter rtcm, double kmPerSecond, double km, double kmPerSecondSquared)
    {
        rtcm.PutSigned(24, kmPerSecond, -20);
        rtcm.PutSigned(27, km, -11);
        rtcm.PutSigned(5, kmPerSecondSquared, -30);
    }
}
