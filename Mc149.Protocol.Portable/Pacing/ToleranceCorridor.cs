using Mc149.Protocol.Portable.Navigation;

namespace Mc149.Protocol.Portable.Pacing;

/// <summary>
/// The constant velocities from one fix that pass within the tolerance of all fixes since. Each fix allows a disc of
/// velocities, approximated by a polygon inside it. All polygons have parallel sides, so their intersection is just two
/// bounds for each direction.
/// </summary>
internal sealed class ToleranceCorridor
{
    private const int Directions = 12;

    // Of the tolerance: 2% for the curve of a long leg, 1% for the Earth's shape, and the polygon's corners.
    private const double CurveShare = 0.02;
    private const double SideShare = 0.97 * 0.9914;

    // The cosines of 0 to 90 degrees, 15 apart.
    private static readonly double[] Cosines = { 1, 0.9659258263, 0.8660254038, 0.7071067812, 0.5, 0.2588190451, 0 };

    private readonly double[] least = new double[Directions];
    private readonly double[] most = new double[Directions];
    private readonly double[] along = new double[Directions];
    private readonly EcefPoint start = new();
    private readonly EcefPoint east = new();
    private readonly EcefPoint north = new();
    private long startMs;
    private long lastMs;
    private double sideMetres;
    private double longestSquaredMetres;

    public void Begin(EcefPoint place, long timeMs, double toleranceMetres)
    {
        start.Set(place);
        startMs = lastMs = timeMs;
        sideMetres = toleranceMetres * SideShare;
        double radius = Wgs84.Sqrt(place.SquaredLength);
        double axisDistance = Wgs84.Sqrt((place.X * place.X) + (place.Y * place.Y));
        bool isPole = axisDistance < 1e-3;
        east.Set(isPole ? 0 : -place.Y / axisDistance, isPole ? 1 : place.X / axisDistance, 0);
        north.Set(-place.Z * east.Y / radius, place.Z * east.X / radius, axisDistance / radius);

        // A leg is kept so short that it is the same line on the globe and on a flat map, even near a pole.
        double slope = (place.Z < 0 ? -place.Z : place.Z) / (isPole ? 1e-3 : axisDistance);
        longestSquaredMetres = 8 * radius * CurveShare * toleranceMetres / (1 + (1.2 * slope));
        for (int i = 0; i < Directions; i++)
        {
            least[i] = double.MinValue;
            most[i] = double.MaxValue;
        }
    }

    /// <summary>
    /// Whether the time is that of the last fix again, to the precision that receivers write it with.
    /// </summary>
    public bool Repeats(long timeMs) => timeMs <= lastMs && timeMs > lastMs - 1000;

    /// <summary>Takes a fix if a leg could end at it. If not, nothing changes.</summary>
    public bool TryExtend(EcefPoint place, long timeMs)
    {
        if (timeMs <= lastMs || place.SquaredDistanceTo(start) > longestSquaredMetres)
        {
            return false;
        }

        double perSecond = 1000.0 / (timeMs - startMs);
        double eastSpeed = place.Along(east, start) * perSecond;
        double northSpeed = place.Along(north, start) * perSecond;
        for (int i = 0; i < Directions; i++)
        {
            const int Quarter = Directions / 2;
            double cosine = i <= Quarter ? Cosines[i] : -Cosines[Directions - i];
            double sine = Cosines[i <= Quarter ? Quarter - i : i - Quarter];
            along[i] = (eastSpeed * cosine) + (northSpeed * sine);
            if (along[i] < least[i] || along[i] > most[i])
            {
                return false;
            }
        }

        double slack = sideMetres * perSecond;
        for (int i = 0; i < Directions; i++)
        {
            if (along[i] - slack > least[i])
            {
                least[i] = along[i] - slack;
            }

            if (along[i] + slack < most[i])
            {
                most[i] = along[i] + slack;
            }
        }

        lastMs = timeMs;
        return true;
    }
}
