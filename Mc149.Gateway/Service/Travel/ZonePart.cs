using Mc149.Gnss.Geometry;
using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;

namespace Mc149.Gateway.Service.Travel;

internal sealed record Zone(string Name, double? LimitMetresPerSecond);

/// <summary>One polygon or circle of a zone. Its longitudes run on across the date line.</summary>
internal sealed class ZonePart
{
    private const int CircleCorners = 24;

    private readonly IndexedPointInAreaLocator? polygon;
    private readonly TravelFix centre;

    /// <param name="zone">What it is a part of.</param>
    /// <param name="rings">Closed: the outline, and then any holes.</param>
    public ZonePart(Zone zone, Coordinate[][] rings)
    {
        Zone = zone;
        Rings = rings;
        var shape = new Polygon(new LinearRing(rings[0]), Array.ConvertAll(rings[1..], hole => new LinearRing(hole)));
        Bounds = shape.EnvelopeInternal;
        polygon = new IndexedPointInAreaLocator(shape);

        // The first use builds its index, which no fix should wait for.
        polygon.Locate(rings[0][0]);
    }

    public ZonePart(Zone zone, Coordinate centre, double radiusMetres)
    {
        Zone = zone;
        RadiusMetres = radiusMetres;
        this.centre = new TravelFix(0, centre.Y, centre.X, 0);
        Rings = [[.. Enumerable.Range(0, CircleCorners).Select(CornerOfCircle)]];
        Bounds = new Envelope(Rings[0]);
        Bounds.ExpandBy(Bounds.Width / 2, Bounds.Height / 10);

        Coordinate CornerOfCircle(int number)
        {
            (double east, double north) = double.SinCosPi(2.0 * number / CircleCorners);
            TravelFix corner = this.centre.Moved(radiusMetres * east, radiusMetres * north);
            return new Coordinate(corner.Longitude, corner.Latitude);
        }
    }

    public Zone Zone { get; }

    /// <summary>For a circle, they are only good to draw it.</summary>
    public Coordinate[][] Rings { get; }

    /// <summary>Null for a polygon.</summary>
    public double? RadiusMetres { get; }

    /// <summary>Of a circle.</summary>
    public Coordinate Centre => new(centre.Longitude, centre.Latitude);

    public Envelope Bounds { get; }

    public bool Holds(TravelFix fix, Coordinate point) =>
        polygon == null ? centre.MetresTo(fix) <= RadiusMetres : polygon.Locate(point) != Location.Exterior;

    /// <summary>Of a circle: the shares of a step at which its line cuts the rim, within the step or not.</summary>
    public double[] CutsOfRim(TravelFix from, TravelFix to)
    {
        Vector3d start = from.Ground - centre.Ground;
        Vector3d step = to.Ground - from.Ground;
        double nearest = -start.Dot(step) / step.Dot(step);
        double missMetres = (start + (step * nearest)).Length;
        double half = Math.Sqrt((RadiusMetres!.Value * RadiusMetres.Value) - (missMetres * missMetres)) / step.Length;
        return double.IsFinite(half) ? [nearest - half, nearest + half] : [];
    }
}
