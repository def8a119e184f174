namespace Mc149.Gateway.Dashboard.Model;

/// <summary>One payload of event/travel.</summary>
internal sealed record TravelReport(long UnixMs, string Event, string Zone, double Latitude, double Longitude)
{
    private static readonly string[] Events = ["trip-start", "trip-end", "enter", "leave", "speeding"];

    public double? Metres { get; init; }

    public double? Seconds { get; init; }

    public double? MostMetresPerSecond { get; init; }

    public double? UnseenMetres { get; init; }

    public double? LimitMetresPerSecond { get; init; }

    public static TravelReport Read(JsonFields json)
    {
        Place place = Place.Read(json, json.UnixMs("time") ?? throw new FormatException());
        return new(place.UnixMs, json.Choice("event", Events), json.Text("zone") ?? "", place.LatitudeDegrees,
            place.LongitudeDegrees)
        {
            Metres = json.Number("distance", 0, 1e10),
            Seconds = json.Number("seconds", 0, 1e9),
            MostMetresPerSecond = json.Number("maxSpeed", 0, 1e8),
            UnseenMetres = json.Number("unseen", 0, 1e10),
            LimitMetresPerSecond = json.Number("limit", 0, 1e8),
        };
    }
}

/// <summary>A zone as config/zones outlines it. Each ring has latitudes and longitudes in turn.</summary>
internal sealed record ZoneOutline(string Name, double[][] Rings)
{
    private const int Most = 10_000;

    public static ZoneOutline[] ReadAll(JsonFields json) =>
        json.List("zones", Most, item => Read(new JsonFields(item))) ?? [];

    public static ZoneOutline[] ReadAll(byte[] payload)
    {
        using var document = JsonDocument.Parse(payload);
        return ReadAll(new JsonFields(document.RootElement));
    }

    private static ZoneOutline Read(JsonFields json) =>
        new(json.Text("name") ?? "",
            json.List<double[]>("rings", Most, ring => [.. ring.EnumerateArray().Select(Degrees)]) ?? []);

    private static double Degrees(JsonElement value) =>
        value.GetDouble() is >= -720 and <= 720 and var degrees ? degrees : throw new FormatException();
}
