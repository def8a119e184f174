using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Simulator;

/// <summary>
/// A made-up journey under made-up orbits: a figure of eight about a centre, or with no size, a mast.
/// It depends on the time alone.
/// </summary>
internal sealed record Route(double LatitudeDegrees, double LongitudeDegrees, double HeightMetres, double SizeMetres)
{
    public static readonly Route Default = new(55.80640, 37.54180, 172, 400);

    private const int Channels = 21;
    public double LapSeconds { get; init; } = 180;

    /// <summary>It parks at the centre for so long after each lap.</summary>
    public double ParkSeconds { get; init; }

    public Scene At(DateTime utc, SatelliteSystems systems, bool withSky)
    {
        double seconds = (utc - DateTime.UnixEpoch).TotalSeconds;
        (double angle, double rate) = Progress(seconds);
        var centre = new LocalFrame(LatitudeDegrees, LongitudeDegrees, HeightMetres);
        Vector3d offset = new Vector3d(Math.Sin(angle), Math.Sin(2 * angle) / 2, Math.Sin(angle) / 100) * SizeMetres;
        var error = new Vector3d(Wander(seconds, 2), Wander(seconds, 1), Wander(seconds, 3));
        var claimed = LocalFrame.At(centre.Origin + centre.FromLocal(offset + error));
        var scene = new Scene(utc)
        {
            Antenna = centre.Origin + centre.FromLocal(offset),
            LatitudeDegrees = claimed.LatitudeDegrees,
            LongitudeDegrees = claimed.LongitudeDegrees,
            HeightMetres = claimed.HeightMetres,
            NorthMetresPerSecond = SizeMetres * rate * Math.Cos(2 * angle),
            EastMetresPerSecond = SizeMetres * rate * Math.Cos(angle),
            UpMetresPerSecond = SizeMetres / 100 * rate * Math.Cos(angle),
            Systems = systems,
        };
        return withSky ? scene with { Sky = Sky(centre, scene.GpsSeconds, systems) } : scene;
    }

    // In radians of the lap, and a second. One that parks gathers speed and loses it smoothly.
    private (double Angle, double Rate) Progress(double seconds)
    {
        double rate = Math.Tau / LapSeconds;
        double even = rate * Math.Min(seconds % (LapSeconds + ParkSeconds), LapSeconds);
        return ParkSeconds == 0 ? (seconds * rate, rate) : (even - Math.Sin(even), rate * (1 - Math.Cos(even)));
    }

    // About a metre of slow error, as a real fix has.
    private static double Wander(double seconds, int axis)
    {
        double slowMetres = 0.8 * Math.Sin((seconds / (7.3 + axis)) + axis);
        double middlingMetres = 0.5 * Math.Sin(seconds / (2.1 + (0.7 * axis)));
        double quickMetres = 0.2 * Math.Sin(seconds * (1.7 + axis));
        return slowMetres + middlingMetres + quickMetres;
    }

    private static SkySatellite[] Sky(LocalFrame place, double seconds, SatelliteSystems systems) =>
    [
        .. MadeUpOrbits.Numbers
            .Select(
                number => (Number: number, To: place.ToLocal(MadeUpOrbits.RoughPlace(number, seconds) - place.Origin)))
            .Where(one => one.To.Z > one.To.Length / 10)
            .Select(one => Satellite(one.Number, one.To, seconds, systems))
            .Take(Channels),
    ];

    private static SkySatellite Satellite(int number, Vector3d to, double seconds, SatelliteSystems systems)
    {
        double elevation = double.RadiansToDegrees(Math.Asin(to.Z / to.Length));
        double azimuth = (double.RadiansToDegrees(Math.Atan2(to.X, to.Y)) + 360) % 360;
        int snr = (int)(35 + (elevation / 6) + (2 * Math.Sin((seconds / 9) + number)));
        bool switchedOff = systems == (number > 32 ? SatelliteSystems.Gps : SatelliteSystems.Glonass);
        int reason = (switchedOff, elevation, snr) switch
        {
            { switchedOff: true } => 1,
            { elevation: < 13 } => 3,
            { snr: < 33 } => 2,
            _ => 0,
        };
        return new SkySatellite(number, elevation, azimuth, snr, reason);
    }
}
