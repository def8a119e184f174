using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Index.Strtree;

namespace Mc149.Gateway.Service.Travel;

internal sealed record Zone(string Name, double? LimitMetresPerSecond);

/// <summary>One polygon or circle of a zone. Its longitudes run on across the date line.</summary>
internal sealed class ZonePart
{
    private const int CircleCorners = 24;

    private readonly IndexedPointInAreaLocator? polygon;
    private readonly (TravelFix Centre, double Metres) circle;

    /// <param name="zone">What it is a part of.</param>
    /// <param name="rings">Closed: the outline, and then any holes.</param>
    public ZonePart(Zone zone, Coordinate[][] rings)
    {
        (Zone, Rings) = (zone, rings);
        var shape = new Polygon(new LinearRing(rings[0]), Array.ConvertAll(rings[1..], hole => new LinearRing(hole)));
        (Bounds, polygon) = (shape.EnvelopeInternal, new IndexedPointInAreaLocator(shape));

        // The first use builds its index, which no fix should wait for.
        polygon.Locate(rings[0][0]);
    }

    public ZonePart(Zone zone, Coordinate centre, double radiusMetres)
    {
        (Zone, circle) = (zone, (new TravelFix(0, centre.Y, centre.X, 0), radiusMetres));
        Rings = [[.. Enumerable.Range(0, CircleCorners).Select(corner => double.SinCosPi(2.0 * corner / CircleCorners))
            .Select(way => circle.Centre.Moved(radiusMetres * way.SinPi, radiusMetres * way.CosPi))
            .Select(corner => new Coordinate(corner.Longitude, corner.Latitude))]];
        Bounds = new Envelope(Rings[0]);
        Bounds.ExpandBy(Bounds.Width / 2, Bounds.Height / 10);
    }

    public Zone Zone { get; }

    /// <summary>For a circle, they are only good to draw it.</summary>
    public Coordinate[][] Rings { get; }

    /// <summary>Null for a polygon.</summary>
    public double? RadiusMetres => polygon == null ? circle.Metres : null;

    /// <summary>Of a circle.</summary>
    public Coordinate Centre => new(circle.Centre.Longitude, circle.Centre.Latitude);

    public Envelope Bounds { get; }

    public bool Holds(TravelFix fix, Coordinate point) =>
        polygon == null ? circle.Centre.MetresTo(fix) <= circle.Metres : polygon.Locate(point) != Location.Exterior;
}

/// <summary>
/// Finds the zones that hold a place, through an index of their bounds and one of each polygon's edges.
/// </summary>
internal sealed class ZoneMap
{
    private static readonly double[] Turns = [0, -360, 360];

    private readonly STRtree<ZonePart>? index;

    public ZoneMap(ZonePart[] parts)
    {
        Parts = parts;
        if (parts.Length > 0)
        {
            index = new();
            Array.ForEach(parts, part => index.Insert(part.Bounds, part));
            index.Build();
        }
    }

    public static ZoneMap Empty { get; } = new([]);

    public ZonePart[] Parts { get; }

    public Zone[] Holding(TravelFix fix) => index == null ? [] : [
        .. Turns.Select(turn => new Coordinate(fix.Longitude + turn, fix.Latitude))
            .SelectMany(point => index.Query(new Envelope(point)).Where(part => part.Holds(fix, point)))
            .Select(part => part.Zone),
    ];

    /// <summary>The payload of config/zones: each part with as many of its corners as the size allows.</summary>
    public byte[] Outlines(long mostBytes)
    {
        const int CornerBytes = 20;
        int cornersEach =
            (int)Math.Max(4, mostBytes / 2 / CornerBytes / Math.Max(1, Parts.Sum(part => part.Rings.Length)));
        var zones = new JsonArray();
        foreach (ZonePart part in Parts)
        {
            var zone = new JsonObject
            {
                ["name"] = part.Zone.Name,
                ["rings"] =
                new JsonArray([.. part.Rings.Select(Thinned)])
            };
            if ((mostBytes -= zone.Utf8().Length + 1) > 0)
            {
                zones.Add((JsonNode)zone);
            }
        }

        return new JsonObject { ["zones"] = zones }.Utf8();

        JsonNode Thinned(Coordinate[] ring) => JsonText.Numbers(ring.Chunk(Math.Max(1, ring.Length / cornersEach))
            .SelectMany(some => new[] { Math.Round(some[0].Y, 5), Math.Round(some[0].X, 5) }));
    }
}
