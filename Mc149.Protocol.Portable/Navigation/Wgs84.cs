namespace Mc149.Protocol.Portable.Navigation;

/// <summary>Earth-centred coordinates to latitude, longitude and height, with the four operations that every runtime agrees on.</summary>
internal static class Wgs84
{
    private const double SemiMajorMetres = 6_378_137;
    private const double EccentricitySquared = 6.69437999014e-3;
    private const double Pi = 3.14159265358979323846;

    /// <summary>Sets the epoch's position, unless the point is nowhere near the Earth's surface.</summary>
    public static void Locate(Epoch epoch, double x, double y, double z)
    {
        double radiusSquared = (x * x) + (y * y) + (z * z);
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

    private static long Round(double value) => (long)(value < 0 ? value - 0.5 : value + 0.5);

    private static double Sqrt(double value)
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
