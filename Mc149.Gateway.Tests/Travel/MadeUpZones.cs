namespace Mc149.Gateway.Tests.Travel;

/// <summary>Zones as geojson.io saves circles: polygons of 64 corners, with every digit.</summary>
internal static class MadeUpZones
{
    /// <summary>The first holds all of the simulated route. They are named by the prefix and their number.</summary>
    public static string Circles(int count, string prefix = "zone", int corners = 64)
    {
        var random = new Random(count);
        var features = new JsonArray();
        for (int number = 0; number < count; number++)
        {
            double latitude = Wire.At(0).LatitudeDegrees + (number == 0 ? 0 : 0.2 + random.NextDouble());
            double longitude = Wire.At(0).LongitudeDegrees + (number == 0 ? 0 : random.NextDouble());
            double degrees = number == 0 ? 0.05 : 0.001 + (0.003 * random.NextDouble());
            IEnumerable<JsonNode> ring = Enumerable.Range(0, corners + 1)
                .Select(corner => double.SinCosPi(2.0 * (corner % corners) / corners))
                .Select(way => new JsonArray(longitude + (2 * degrees * way.SinPi), latitude + (degrees * way.CosPi)));
            features.Add(new JsonObject
            {
                ["type"] = "Feature",
                ["properties"] = new JsonObject { ["name"] = $"{prefix} {number}", ["fill"] = "#555555" },
                ["geometry"] = new JsonObject
                {
                    ["type"] = "Polygon",
                    ["coordinates"] = new JsonArray(new JsonArray([.. ring])),
                },
            });
        }

        return new JsonObject { ["type"] = "FeatureCollection", ["features"] = features }.ToJsonString();
    }
}
