using System.Text.Encodings.Web;
using NetTopologySuite.Geometries;

namespace Mc149.Gateway.Service.Travel;

/// <summary>Writes zones as the shortest GeoJSON that says all that counts, rounded to a centimetre.</summary>
internal sealed class ZoneWriter
{
    public const double StepsInDegree = 1e7;

    private static readonly JsonWriterOptions Plain = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
    private static readonly IEqualityComparer<Zone> SameObject = ReferenceEqualityComparer.Instance;

    private readonly Utf8JsonWriter json;
    private readonly bool isInSteps;
    private long eastSteps;
    private long northSteps;

    private ZoneWriter(Utf8JsonWriter json, bool isInSteps)
    {
        this.json = json;
        this.isInSteps = isInSteps;
    }

    /// <param name="map">The zones.</param>
    /// <param name="isInSteps">
    /// Whether each place is written as whole steps from the one before, which packs into half the room.
    /// </param>
    public static byte[] Write(ZoneMap map, bool isInSteps)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes, Plain))
        {
            var writer = new ZoneWriter(json, isInSteps);
            json.WriteStartObject();
            json.WriteString("type", "FeatureCollection");
            json.WriteStartArray("features");

            // The parts of one feature share their zone. Its circles and its polygons cannot share a geometry.
            var features = map.Parts.GroupBy(part => part.Zone, SameObject)
                .SelectMany(parts => parts.GroupBy(part => part.RadiusMetres));
            foreach (IEnumerable<ZonePart> feature in features)
            {
                writer.WriteFeature([.. feature]);
            }

            json.WriteEndArray();
            json.WriteEndObject();
        }

        return bytes.WrittenSpan.ToArray();
    }

    private void WriteFeature(ZonePart[] parts)
    {
        json.WriteStartObject();
        json.WriteString("type", "Feature");
        json.WriteStartObject("properties");
        json.WriteString("name", parts[0].Zone.Name);
        if (parts[0].Zone.LimitMetresPerSecond is { } limit)
        {
            // A decimal has fewer digits, and so undoes the rounding of km/h to m/s.
            json.WriteNumber("speed-limit", (decimal)(limit * 3.6));
        }

        if (parts[0].RadiusMetres is { } radius)
        {
            json.WriteNumber("radius", radius);
        }

        json.WriteEndObject();
        WriteGeometry(parts);
        json.WriteEndObject();
    }

    private void WriteGeometry(ZonePart[] parts)
    {
        string kind = parts[0].RadiusMetres == null ? "Polygon" : "Point";
        json.WriteStartObject("geometry");
        json.WriteString("type", parts.Length == 1 ? kind : "Multi" + kind);
        json.WritePropertyName("coordinates");
        if (parts.Length == 1)
        {
            WritePart(parts[0]);
        }
        else
        {
            WriteList(parts, WritePart);
        }

        json.WriteEndObject();
    }

    private void WritePart(ZonePart part)
    {
        if (part.RadiusMetres == null)
        {
            WriteList(part.Rings, ring => WriteList(ring, WriteCorner));
        }
        else
        {
            WriteCorner(part.Centre);
        }
    }

    private void WriteCorner(Coordinate corner)
    {
        // A ring's longitudes run on across the date line, and the reader finds that way again.
        double longitude = Math.Abs(corner.X) > 360 ? Math.IEEERemainder(corner.X, 360) : corner.X;
        long east = (long)Math.Round(longitude * StepsInDegree);
        long north = (long)Math.Round(corner.Y * StepsInDegree);
        json.WriteStartArray();
        json.WriteNumberValue(isInSteps ? east - eastSteps : east / StepsInDegree);
        json.WriteNumberValue(isInSteps ? north - northSteps : north / StepsInDegree);
        json.WriteEndArray();
        eastSteps = east;
        northSteps = north;
    }

    private void WriteList<T>(T[] items, Action<T> write)
    {
        json.WriteStartArray();
        Array.ForEach(items, write);
        json.WriteEndArray();
    }
}
