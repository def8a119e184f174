using NetTopologySuite.Geometries;
using static Mc149.Gateway.Service.Travel.GeoJsonMembers;

namespace Mc149.Gateway.Service.Travel;

/// <summary>Reads zones from GeoJSON. What is wrong throws a FailureException that names the feature.</summary>
/// <param name="isInSteps">See <see cref="ZoneWriter"/>.</param>
internal sealed class ZoneReader(bool isInSteps)
{
    public const int MostMebibytes = 32;

    private const int MostZones = 1000;
    private const int MostCorners = 100_000;
    private const int MostNamed = 5;

    public static readonly JsonDocumentOptions Lenient =
        new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    private readonly List<ZonePart> parts = [];
    private readonly List<string> leftOut = [];
    private string feature = "";
    private int corners;
    private double eastSteps;
    private double northSteps;

    /// <summary>Text around the JSON, such as a title, is passed over.</summary>
    public static string JsonIn(string text) => text.IndexOf('{') is >= 0 and int start && text.LastIndexOf('}') > start
        ? text[start..(text.LastIndexOf('}') + 1)] : text;

    public static string TextOf(string path) => TextFile.Read(path, "the zones", MostMebibytes);

    /// <summary>It logs what is left out.</summary>
    public static ZoneMap ReadFile(string path)
    {
        ZoneMap map = Read(TextOf(path), path);
        if (map.LeftOut != null)
        {
            Log.Default.Say(map.LeftOut);
        }

        return map;
    }

    public static ZoneMap Read(string geoJson, string source, bool isInSteps = false)
    {
        string subject = source;
        try
        {
            using var document = JsonDocument.Parse(JsonIn(geoJson), Lenient);
            var reader = new ZoneReader(isInSteps);
            JsonElement[] features = FeaturesOf(document.RootElement);
            foreach ((int index, string name) in ZoneNames.Of(features).Index())
            {
                reader.feature = $"feature {index + 1}" + (name.Length <= ZoneNames.Longest ? $" ('{name}')" : "");
                subject = $"{source}: {reader.feature}";
                reader.Add(features[index], name);
            }

            return reader.ToMap(source);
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
        RequireWgs84(root);
        JsonElement? features = Find(root, "features");
        Require((features ?? Find(root, "geometry")) != null || IsGeometry(root), "is no GeoJSON");
        Require(!(features?.GetArrayLength() > MostZones), $"has over {MostZones} zones");
        return features is { } list ? [.. list.EnumerateArray()] : [root];
    }

    private static bool IsGeometry(JsonElement json) => (Find(json, "coordinates") ?? Find(json, "geometries")) != null;

    // An editor's table may hold a number as text.
    private static double? Positive(JsonElement? properties, string key, string unit)
    {
        string text = Find(properties, SettingTable.Simplified(key))?.ToString().Trim() ?? "";
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        Require(text == "" || (isNumber && number is > 0 and <= 1e6),
            $"has a {key} that is no number of {unit} above 0");
        return isNumber ? number : null;
    }

    private static bool MayMeanLimit(string key) => key.Length <= ZoneNames.Longest
        && SettingTable.Simplified(key) is not "speedlimit" and var name
        && (name.Contains("speed", StringComparison.Ordinal) || name.Contains("limit", StringComparison.Ordinal));

    private static double Near(double longitude, double other) =>
        Math.Abs(longitude) == 180 && other == -longitude
            ? longitude
            : longitude - (360 * Math.Round((longitude - other) / 360));

    private ZoneMap ToMap(string source)
    {
        if (parts.Count == 0 && leftOut.Count > 0)
        {
            throw new FailureException($"{source} has no zone: {leftOut[0]}.");
        }

        string more = leftOut.Count > MostNamed ? $"; and {leftOut.Count - MostNamed} more" : "";
        string named = string.Join("; ", leftOut.Take(MostNamed));
        return new ZoneMap([.. parts]) { LeftOut = named == "" ? null : $"left out of {source}: {named}{more}." };
    }

    private void Add(JsonElement json, string name)
    {
        Require(name.Length <= ZoneNames.Longest, $"has a name of over {ZoneNames.Longest} characters");
        JsonElement? properties = Find(json, "properties");
        var zone = new Zone(name, Positive(properties, "speed-limit", "km/h") / 3.6);
        AddGeometry(zone, properties, IsGeometry(json) ? json : Find(json, "geometry"));
        string? misnamed = Members(properties).Select(member => member.Name).FirstOrDefault(MayMeanLimit);
        if (zone.LimitMetresPerSecond == null && misnamed != null)
        {
            leftOut.Add($"'{misnamed}' of {feature}, since a zone's limit must be named speed-limit");
        }
    }

    private void AddGeometry(Zone zone, JsonElement? properties, JsonElement? geometry)
    {
        string type = Find(geometry, "type")?.ToString() ?? "nothing";
        switch (type.ToUpperInvariant())
        {
            case "GEOMETRYCOLLECTION" when Find(geometry, "geometries") is { } members:
                foreach (JsonElement member in members.EnumerateArray())
                {
                    AddGeometry(zone, properties, member);
                }

                break;
            case "POLYGON" or "MULTIPOLYGON":
                parts.AddRange(Shapes().Select(polygon => new ZonePart(zone, Rings(polygon))));
                break;
            case "POINT" or "MULTIPOINT" when Positive(properties, "radius", "metres") is { } radius:
                parts.AddRange(Shapes().Select(centre => new ZonePart(zone, Corner(centre), radius)));
                break;
            case "POINT" or "MULTIPOINT":
                leftOut.Add($"{feature} is a point without a radius");
                break;
            default:
                leftOut.Add($"{feature} is no polygon or point, but {type[..Math.Min(type.Length, 40)]}");
                break;
        }

        JsonElement[] Shapes()
        {
            JsonElement all = Find(geometry, "coordinates") ?? throw new FormatException("has no coordinates");
            return type[0] is 'M' or 'm' ? [.. all.EnumerateArray()] : [all];
        }
    }

    private Coordinate[][] Rings(JsonElement polygon)
    {
        var rings = new List<Coordinate[]>();

        // Of the outline, near which its holes lie.
        double middleLongitude = 0;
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
            ring[0].X = Near(ring[0].X, middleLongitude);
            for (int i = 1; i < ring.Count; i++)
            {
                ring[i].X = Near(ring[i].X, ring[i - 1].X);
            }

            Require(Math.Abs(ring[^1].X - ring[0].X) < 1, "goes round a pole");
            ring[^1] = ring[0];
            rings.Add([.. ring]);
            if (rings.Count == 1)
            {
                middleLongitude = new Envelope(ring).Centre.X;
            }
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
