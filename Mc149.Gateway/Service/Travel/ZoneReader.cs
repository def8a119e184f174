using NetTopologySuite.Geometries;

namespace Mc149.Gateway.Service.Travel;

/// <summary>Reads zones from GeoJSON. What is wrong throws a FailureException that names the feature.</summary>
/// <param name="isInSteps">See <see cref="ZoneWriter"/>.</param>
internal sealed class ZoneReader(bool isInSteps)
{
    public const int MostMebibytes = 32;

    private const int MostZones = 1000;
    private const int MostCorners = 100_000;
    private const int LongestName = 100;
    private const string NotDegrees = "is not in degrees; save it as WGS 84 (EPSG:4326), longitude first";

    public static readonly JsonDocumentOptions Lenient =
        new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    private readonly List<ZonePart> parts = [];
    private int corners;
    private double eastSteps;
    private double northSteps;

    /// <summary>Text around the JSON, such as a title, is passed over.</summary>
    public static string JsonIn(string text) => text.IndexOf('{') is >= 0 and int start && text.LastIndexOf('}') > start
        ? text[start..(text.LastIndexOf('}') + 1)] : text;

    public static string TextOf(string path) => TextFile.Read(path, "the zones", MostMebibytes);

    public static ZoneMap ReadFile(string path) => Read(TextOf(path), path);

    public static ZoneMap Read(string geoJson, string source, bool isInSteps = false)
    {
        string subject = source;
        try
        {
            using var document = JsonDocument.Parse(JsonIn(geoJson), Lenient);
            var reader = new ZoneReader(isInSteps);
            foreach ((int index, JsonElement feature) in FeaturesOf(document.RootElement).Index())
            {
                string name = Find(Find(feature, "properties"), "name")?.ToString().Trim() ?? "";
                subject =
                    $"{source}: feature {index + 1}" + (name.Length is > 0 and <= LongestName ? $" ('{name}')" : "");
                reader.Add(feature, name);
            }

            return new ZoneMap([.. reader.parts]);
        }
        catch (Exception failure) when (JsonText.IsMalformed(failure))
        {
            throw new FailureException(subject + failure switch
            {
                JsonException { LineNumber: var line } => $" is not JSON, at line {line + 1}.",
                FormatException => $" {failure.Message}.",
                _ => " has a list or a number where GeoJSON has none, or lacks one.",
            });
        }
    }

    private static JsonElement[] FeaturesOf(JsonElement root)
    {
        string crs = Find(Find(Find(root, "crs"), "properties"), "name")?.ToString().ToUpperInvariant() ?? "CRS84";
        // EPSG's codes from 4000 to 4999 are in degrees, and so are these later ones.
        Require(crs is [.., ':', '4', _, _, _] or [.., 'C', 'R', 'S', '8', '4']
            || crs.Split(':')[^1] is "6318" or "6668" or "7844", NotDegrees);
        JsonElement? features = Find(root, "features");
        Require((features ?? Find(root, "geometry")) != null, "is no GeoJSON Feature or FeatureCollection");
        Require(!(features?.GetArrayLength() > MostZones), $"has over {MostZones} zones");
        return features is { } list ? [.. list.EnumerateArray()] : [root];
    }

    // Letter case, hyphens and underscores make no difference, and null is no value.
    private static JsonElement? Find(JsonElement? json, string key) =>
        json is { ValueKind: JsonValueKind.Object } members
        ? members.EnumerateObject()
            .Where(member =>
            SettingTable.Simplified(member.Name) == key && member.Value.ValueKind != JsonValueKind.Null)
            .Select(member => (JsonElement?)member.Value).FirstOrDefault()
        : null;

    // An editor's table may hold a number as text.
    private static double? Positive(JsonElement? properties, string key, string unit)
    {
        string text = Find(properties, SettingTable.Simplified(key))?.ToString().Trim() ?? "";
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        Require(text == "" || (isNumber && number is > 0 and <= 1e6),
            $"has a {key} that is no number of {unit} above 0");
        return isNumber ? number : null;
    }

    private static void Require(bool holds, string fault)
    {
        if (!holds)
        {
            throw new FormatException(fault);
        }
    }

    private static double Near(double longitude, double other) =>
        Math.Abs(longitude) == 180 && other == -longitude
            ? longitude
            : longitude - (360 * Math.Round((longitude - other) / 360));

    private void Add(JsonElement feature, string name)
    {
        Require(name.Length is > 0 and <= LongestName,
            $"needs a name of 1 to {LongestName} characters in its properties");
        JsonElement? properties = Find(feature, "properties");
        JsonElement? geometry = Find(feature, "geometry");
        var zone = new Zone(name, Positive(properties, "speed-limit", "km/h") / 3.6);
        string type = Find(geometry, "type")?.ToString() ?? "nothing";
        string kind = type.ToUpperInvariant();
        Require(kind is "POINT" or "MULTIPOINT" or "POLYGON" or "MULTIPOLYGON", $"is no polygon or point, but {type}");
        JsonElement all = Find(geometry, "coordinates") ?? throw new FormatException("has no coordinates");
        foreach (JsonElement one in kind[0] == 'M' ? [.. all.EnumerateArray()] : new[] { all })
        {
            parts.Add(kind.EndsWith("POINT", StringComparison.Ordinal)
                ? new(zone, Corner(one),
                Positive(properties, "radius", "metres") ?? throw new FormatException("is a point without a radius"))
                : new(zone, Rings(one)));
        }
    }

    private Coordinate[][] Rings(JsonElement polygon)
    {
        var rings = new List<Coordinate[]>();
        foreach (JsonElement given in polygon.EnumerateArray())
        {
            List<Coordinate> ring = [.. given.EnumerateArray().Select(Corner)];
            if (ring.Count > 0 && !ring[0].Equals2D(ring[^1]))
            {
                ring.Add(ring[0].Copy());
                corners++;
            }

            // The last is the first again.
            corners--;
            Require(ring.Count >= 4, "has a ring of fewer than three corners");

            // An edge takes the shorter way, which may be across the date line.
            ring[0].X = Near(ring[0].X, rings.Count > 0 ? rings[0][0].X : 0);
            for (int i = 1; i < ring.Count; i++)
            {
                ring[i].X = Near(ring[i].X, ring[i - 1].X);
            }

            Require(Math.Abs(ring[^1].X - ring[0].X) < 1, "goes round a pole");
            ring[^1] = ring[0];
            rings.Add([.. ring]);
        }

        Require(rings.Count > 0, "is empty");
        return [.. rings];
    }

    private Coordinate Corner(JsonElement position)
    {
        Require(position.GetArrayLength() >= 2, "has a corner without two numbers");
        Require(corners++ <= MostCorners, $"brings the corners to over {MostCorners}");
        var corner = new Coordinate(position[0].GetDouble(), position[1].GetDouble());
        if (isInSteps)
        {
            eastSteps += corner.X;
            northSteps += corner.Y;
            corner = new Coordinate(eastSteps / ZoneWriter.StepsInDegree, northSteps / ZoneWriter.StepsInDegree);
        }

        Require(Math.Abs(corner.X) <= 360 && Math.Abs(corner.Y) <= 90, NotDegrees);
        return corner;
    }
}
