using Mc149.Gateway.Local.Nmea;

namespace Mc149.Gateway.Simulator;

/// <summary>The module's NMEA, with the habits that its manual describes.</summary>
internal static class NmeaOutput
{
    private const double GeoidSeparationMetres = 14.4;

    public static void WriteEpoch(IBufferWriter<byte> output, Scene scene, Sentences mask)
    {
        (string talker, string systems) = scene.Systems switch
        {
            SatelliteSystems.Gps => ("GP", "G"),
            SatelliteSystems.Glonass => ("GL", "R"),
            _ => ("GN", "GR"),
        };

        // GGA counts those in view, and stops at 12.
        var epoch = new EpochReport { Utc = scene.Utc, Satellites = Math.Min(12, scene.Sky.Count) };
        new NmeaWriter(talker) { MinuteDecimals = 6, NavigationalStatus = ",V", Systems = systems }
            .Write(output, scene.HasFix ? WithFix(epoch, scene) : epoch, [.. scene.Sky.Select(Reported)], mask);
    }

    private static EpochReport WithFix(EpochReport epoch, Scene scene) => epoch with
    {
        Place = (scene.LatitudeDegrees, scene.LongitudeDegrees),
        HeightAboveEllipsoid = scene.HeightMetres,
        HeightAboveSea = scene.HeightMetres - GeoidSeparationMetres,
        Speed = scene.SpeedMetresPerSecond,
        Track = Math.Round(scene.TrackDegrees, 2),
        Hdop = 0.9,
        Vdop = 1.3,
    };

    private static SatelliteReport Reported(SkySatellite one) => new(
        one.IsGlonass ? 'R' : 'G',
        one.IsGlonass ? one.Number - 32 : one.Number,
        one.ElevationDegrees,
        one.AzimuthDegrees,
        one.SnrDbHz,
        one.Reason == 0);
}
