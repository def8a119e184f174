using NetTopologySuite.Geometries;
using NetTopologySuite.Index.Strtree;

namespace Mc149.Gateway.Service.Travel;

/// <summary>Finds the zones that hold a place, and the borders that a step crosses, through indexes.</summary>
internal sealed class ZoneMap
{
    private const int EdgesInRun = 16;

    // Far enough past a border to be on its other side.
    private const double PastMetres = 0.05;

    private static readonly double[] Turns = [0, -360, 360];

    private readonly STRtree<ZonePart> areas = new();
    private readonly STRtree<Border> borders = new();

    public ZoneMap(ZonePart[] parts)
    {
        Parts = parts;
        foreach (ZonePart part in parts)
        {
            areas.Insert(part.Bounds, part);
            if (part.RadiusMetres != null)
            {
                borders.Insert(part.Bounds, new Border(part, []));
            }
            else
            {
                Array.ForEach(part.Rings, ring => AddBorders(part, ring));
            }
        }

        areas.Build();
        borders.Build();
    }

    public static ZoneMap Empty { get; } = new([]);

    public ZonePart[] Parts { get; }

    /// <summary>A sentence on the features of its file that are no zones; null if there were none.</summary>
    public string? LeftOut { get; init; }

    public Zone[] Holding(TravelFix fix) => Parts.Length == 0 ? [] :
    [
        .. Turns.Select(turn => new Coordinate(fix.Longitude + turn, fix.Latitude))
            .SelectMany(point => areas.Query(new Envelope(point)).Where(part => part.Holds(fix, point)))
            .Select(part => part.Zone),
    ];

    /// <summary>
    /// A fix just past each border on the straight way, if there are several. The step's own ends show a single one.
    /// </summary>
    public TravelFix[] Between(TravelFix from, TravelFix to)
    {
        double metres = from.MetresTo(to);
        if (Parts.Length == 0 || metres <= PastMetres)
        {
            return [];
        }

        double[] shares =
        [
            .. Turns.SelectMany(turn => CutsOf(from, to, turn))
                .Where(share => share > 0)
                .Select(share => share + (PastMetres / metres))
                .Where(share => share < 1)
                .Order(),
        ];
        return shares.Length < 2 ? [] : Array.ConvertAll(shares, share => from.Towards(to, share));
    }

    /// <summary>The payload of config/zones: each part with as many of its corners as the size allows.</summary>
    public byte[] Outlines(long mostBytes)
    {
        const int CornerBytes = 20;
        int cornersEach =
            (int)Math.Max(4, mostBytes / 2 / CornerBytes / Math.Max(1, Parts.Sum(part => part.Rings.Length)));
        var zones = new JsonArray();
        foreach (ZonePart part in Parts)
        {
            var rings = new JsonArray([.. part.Rings.Select(Thinned)]);
            var zone = new JsonObject { ["name"] = part.Zone.Name, ["rings"] = rings };
            mostBytes -= zone.Utf8().Length + 1;
            if (mostBytes > 0)
            {
                zones.Add((JsonNode)zone);
            }
        }

        return new JsonObject { ["zones"] = zones }.Utf8();

        JsonNode Thinned(Coordinate[] ring) => JsonText.Numbers(ring.Chunk(Math.Max(1, ring.Length / cornersEach))
            .SelectMany(some => new[] { Math.Round(some[0].Y, 5), Math.Round(some[0].X, 5) }));
    }

    private void AddBorders(ZonePart polygon, Coordinate[] ring)
    {
        for (int first = 0; first < ring.Length - 1; first += EdgesInRun)
        {
            Coordinate[] corners = ring[first..Math.Min(ring.Length, first + EdgesInRun + 1)];
            borders.Insert(new Envelope(corners), new Border(polygon, corners));
        }
    }

    private IEnumerable<double> CutsOf(TravelFix from, TravelFix to, double turn)
    {
        TravelFix end = from.Towards(to, 1);
        var step = new LineSegment(from.Longitude + turn, from.Latitude, end.Longitude + turn, end.Latitude);
        foreach ((ZonePart part, Coordinate[] corners) in borders.Query(new Envelope(step.P0, step.P1)))
        {
            IEnumerable<double> shares = part.RadiusMetres != null
                ? part.CutsOfRim(from, to)
                : corners.Zip(corners.Skip(1), (one, next) => step.Intersection(new LineSegment(one, next)))
                    .OfType<Coordinate>()
                    .Select(step.SegmentFraction);
            foreach (double share in shares)
            {
                yield return share;
            }
        }
    }

    /// <summary>A run of a polygon's edges, or a whole circle.</summary>
    private sealed record Border(ZonePart Part, Coordinate[] Corners);
}
