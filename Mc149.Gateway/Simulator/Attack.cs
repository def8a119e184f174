using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Simulator;

/// <summary>What can be done to a receiver from outside, or go wrong within it.</summary>
[Flags]
internal enum Attack
{
    None = 0,

    /// <summary>Every signal falls by 24 dB, and the fix wanders.</summary>
    Jam = 1,

    /// <summary>A bench spoofer: GPS at one strength, no GLONASS, and a place 2 km away.</summary>
    Spoof = 2,

    /// <summary>A place 30 km away, under a sky that looks real.</summary>
    Jump = 4,

    /// <summary>The last epoch, again and again.</summary>
    Freeze = 8,

    /// <summary>A careful spoofer: GPS alone, at natural strengths, is drawn north at 0.5 m/s.</summary>
    Drag = 16,
}

internal static class Attacks
{
    private const double DragMetresPerSecond = 0.5;

    // Past this a receiver's RAIM leaves the other system out.
    private const double RaimMetres = 15;

    public static Scene Under(this Scene scene, Attack attack, double dragSeconds = 0)
    {
        if (attack == Attack.None)
        {
            return scene;
        }

        double gpsMetres = (attack.HasFlag(Attack.Spoof) ? 2000 : 0)
            + (attack.HasFlag(Attack.Drag) ? DragMetresPerSecond * dragSeconds : 0);
        double bothMetres = (attack.HasFlag(Attack.Jump) ? 30_000 : 0)
            + (attack.HasFlag(Attack.Jam) ? 100 * Math.Sin(scene.Utc.TimeOfDay.TotalSeconds / 10) : 0);
        Vector3d North(double metres) =>
            new LocalFrame(
                scene.LatitudeDegrees + (metres / 111_320), scene.LongitudeDegrees, scene.HeightMetres).Origin;
        return scene with
        {
            LatitudeDegrees = scene.LatitudeDegrees + ((gpsMetres + bothMetres) / 111_320),
            Antenna = scene.Antenna + North(bothMetres) - North(0),
            GpsShift = North(gpsMetres + bothMetres) - North(bothMetres),
            Sky = [.. scene.Sky.Select(satellite => Under(satellite, attack, gpsMetres > RaimMetres))],
        };
    }

    private static SkySatellite Under(SkySatellite satellite, Attack attack, bool isSplit) => satellite switch
    {
        _ when attack.HasFlag(Attack.Spoof) && satellite.IsGlonass => satellite with { SnrDbHz = 0, Reason = 2 },
        _ when attack.HasFlag(Attack.Spoof) => satellite with { SnrDbHz = 49 + (satellite.Number / 3 % 3) },
        _ when attack.HasFlag(Attack.Jam) => satellite with { SnrDbHz = satellite.SnrDbHz - 24 },
        { IsGlonass: true, Reason: 0 } when isSplit => satellite with { Reason = 4 },
        _ => satellite,
    };
}
