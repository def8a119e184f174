using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>
/// Between Earth-centred coordinates and latitude, longitude and height,
/// with the four operations that every runtime agrees on.
/// </summary>
internal static class Wgs84
{
    public const double MeanRadiusMetres = 6_371_000;

    private const double SemiMajorMetres = 6_378_137;
    private const double EccentricitySquared = 6.69437999014e-3;
    private const double Pi = 3.14159265358979323846;

    /// <summary>Sets the epoch's position, unless the point is nowhere near the Earth's surface.</summary>
    public static void Locate(Epoch epoch, EcefPoint point)
    {
        double x = point.X;
        double y = point.Y;
        double z = point.Z;
        double radiusSquared = point.SquaredLength;
        if (radiusSquared < 6.3e6 * 6.3e6 || radiusSquared > 6.5e6 * 6.5e6)
        {
            return;
        }

        // The normal through the point meets the axis below the centre; each pass finds that spot 150 times better.
        double axisDistance = Sqrt((x * x) + (y * y));
        double rise = z;
        double normal = SemiMajorMetres;
        for (int pass = 0; pass < 6; pass++)
        {
            double sine = rise / Sqrt((axisDistance * axisDistance) + (rise * rise));
            normal = SemiMajorMetres / Sqrt(1 - (EccentricitySquared * sine * sine));
            rise = z + (normal * EccentricitySquared * sine);
        }

        epoch.LatitudeNanodegrees = Round(Atan2(rise, axisDistance) * (180e9 / Pi));
        epoch.LongitudeNanodegrees = Round(Atan2(y, x) * (180e9 / Pi));
        epoch.HeightAboveEllipsoidMm = Round((Sqrt((axisDistance * axisDistance) + (rise * rise)) - normal) * 1000);
    }

    public static void Place(EcefPoint point, long latitudeNanodegrees, long longitudeNanodegrees, long heightMm)
    {
        const long RightAngle = 90_000_000_000;
        double sinLatitude = Sine(latitudeNanodegrees);
        double u = EccentricitySquared * sinLatitude * sinLatitude;

        // The series of 1 / sqrt(1 - u).
        double normal = SemiMajorMetres * (1 + (u * (0.5 + (u * (0.375 + (u * 0.3125))))));
        double height = heightMm / 1000.0;
        double axisDistance = (normal + height) * Sine(RightAngle - latitudeNanodegrees);
        point.Set(
            axisDistance * Sine(RightAngle - longitudeNanodegrees),
            axisDistance * Sine(longitudeNanodegrees),
            ((normal * (1 - EccentricitySquared)) + height) * sinLatitude);
    }

    /// <summary>The horizontal velocity of a fix, in metres a second. Zero if it has none.</summary>
    public static void Velocity(EcefPoint velocity, Epoch epoch)
    {
        const long RightAngle = 90_000_000_000;
        bool isKnown = epoch.SpeedMmPerSecond != Scaled.Unknown && epoch.TrackMillidegrees != Scaled.Unknown;
        long track = isKnown ? (epoch.TrackMillidegrees * 1_000_000) - (2 * RightAngle) : 0;
        double backwards = isKnown ? epoch.SpeedMmPerSecond / -1000.0 : 0;
        double east = backwards * Sine(track);
        double north = backwards * Sine(RightAngle - track);
        double outward = -north * Sine(epoch.LatitudeNanodegrees);
        double sinLongitude = Sine(epoch.LongitudeNanodegrees);
        double cosLongitude = Sine(RightAngle - epoch.LongitudeNanodegrees);
        velocity.Set(
            (outward * cosLongitude) - (east * sinLongitude),
            (outward * sinLongitude) + (east * cosLongitude),
            north * Sine(RightAngle - epoch.LatitudeNanodegrees));
    }

    public static bool IsOutOfRange(long latitudeNanodegrees, long longitudeNanodegrees)
    {
        const long Degree = 1_000_000_000;
        return Scaled.Abs(latitudeNanodegrees) > 90 * Degree || Scaled.Abs(longitudeNanodegrees) > 180 * Degree;
    }

    // From -270 to 270 degrees, to a twentieth of a millimetre on the ground.
    private static double Sine(long nanodegrees)
    {
        const long HalfTurn = 180_000_000_000;
        long folded = nanodegrees switch
        {
            > HalfTurn / 2 => HalfTurn - nanodegrees,
            < -HalfTurn / 2 => -HalfTurn - nanodegrees,
            _ => nanodegrees,
        };
        double angle = folded * (Pi / HalfTurn);
        double s = angle * angle;
        double tail = 1 - (s * (1.0 / 110) * (1 - (s * (1.0 / 156) * (1 - (s * (1.0 / 210))))));
        double middle = 1 - (s * (1.0 / 42) * (1 - (s * (1.0 / 72) * tail)));
        return angle * (1 - (s * (1.0 / 6) * (1 - (s * (1.0 / 20) * middle))));
    }

    private static long Round(double value) => (long)(value < 0 ? value - 0.5 : value + 0.5);

    public static double Sqrt(double value)
    {
        if (value <= 0)
        {
            return 0;
        }

        // Newton's steps fall towards the root from any start above it.
        double root = value + 1;
        for (double next = (root + (value / root)) / 2; next < root; next = (root + (value / root)) / 2)
        {
            root = next;
        }

        return root;
    }

    private static double Atan2(double y, double x)
    {
        if (x < 0)
        {
            return (y < 0 ? -Pi : Pi) - Atan2(y, -x);
        }

        // Halving the angle four times makes five terms of the series enough.
        for (int halving = 0; halving < 4; halving++)
        {
            x += Sqrt((x * x) + (y * y));
        }

        double t = x == 0 ? 0 : y / x;
        double s = t * t;
        return 16 * t * (1 - (s * ((1.0 / 3) - (s * ((1.0 / 5) - (s * ((1.0 / 7) - (s * ((1.0 / 9) - (s / 11))))))))));
    }
}
