using Mc149.Gateway.Simulator;

namespace Mc149.Gateway.Tests.Core.Trust;

/// <summary>Wanders over a round Earth, often near a pole or the antimeridian, at a second a step.</summary>
internal sealed class Traveller(Random random, double topSpeed, double acceleration)
{
    private double latitude = random.Next(3) == 0 ? 89.99 : (random.NextDouble() * 160) - 80;
    private double longitude = random.Next(3) == 0 ? 179.999 : (random.NextDouble() * 360) - 180;
    private double heading = random.NextDouble() * Math.Tau;
    private double speed;
    private double push;
    private double turn;

    public Scene Move(Scene scene, double seconds = 1)
    {
        if (random.NextDouble() < seconds / 10)
        {
            push = random.NextDouble() - 0.4;
            turn = random.Next(2) * (random.NextDouble() - 0.5);
        }

        speed = Math.Clamp(speed + (push * acceleration * seconds), 0, topSpeed);
        heading += turn * seconds * Math.Min(1, acceleration / Math.Max(speed, 1));

        // Along a great circle, by way of the vectors to the place and ahead of it.
        (double sinLat, double cosLat) = Math.SinCos(double.DegreesToRadians(latitude));
        (double sinArc, double cosArc) = Math.SinCos(speed * seconds / 6_371_000);
        (double east, double north) = Math.SinCos(heading);
        double x = (cosArc * cosLat) - (sinArc * north * sinLat);
        double y = sinArc * east;
        double z = (cosArc * sinLat) + (sinArc * north * cosLat);
        latitude = double.RadiansToDegrees(Math.Atan2(z, double.Hypot(x, y)));
        longitude = Math.IEEERemainder(longitude + double.RadiansToDegrees(Math.Atan2(y, x)), 360);
        heading = Math.Atan2(east * cosLat, (north * cosLat * cosArc) - (sinLat * sinArc));
        return scene with
        {
            LatitudeDegrees = latitude,
            LongitudeDegrees = longitude,
            NorthMetresPerSecond = speed * Math.Cos(heading),
            EastMetresPerSecond = speed * Math.Sin(heading),
            UpMetresPerSecond = 0,
        };
    }
}
