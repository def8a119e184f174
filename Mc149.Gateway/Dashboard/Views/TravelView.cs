using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>Trips, visits and zones, for the page and as CSV.</summary>
internal static class TravelView
{
    public const string Header =
        "gateway,kind,start,end,seconds,distance,maxSpeed,zone,startLat,startLon,endLat,endLon";

    private const int MostListed = 1000;

    public static void Write(Utf8JsonWriter json, Journey[] journeys)
    {
        json.WriteStartObject();
        json.WriteBoolean("more", journeys.Length > MostListed);
        json.WriteObjects("journeys", Enumerable.Reverse(journeys).Take(MostListed), journey =>
        {
            json.WriteString("kind", journey.Kind);
            json.WriteString("zone", journey.Zone);
            json.WriteNumber("startMs", journey.StartMs);
            json.Known("endMs", journey.EndMs);
            json.Known("distance", journey.Last?.Metres);
            json.Known("maxSpeed", journey.Last?.MostMetresPerSecond);
        });
        json.WriteEndObject();
    }

    public static string Line(string gateway, Journey one) => string.Join(
        ',',
        CsvCell.Of(gateway), one.Kind, Dates.StampOf(one.StartMs), one.EndMs is { } endMs ? Dates.StampOf(endMs) : "",
        one.Last?.Seconds, one.Last?.Metres, one.Last?.MostMetresPerSecond, CsvCell.Of(one.Zone),
        one.First?.Latitude, one.First?.Longitude, one.Last?.Latitude, one.Last?.Longitude);

    public static void WriteZones(Utf8JsonWriter json, ZoneOutline[] zones)
    {
        json.WriteStartObject();
        json.WriteObjects("zones", zones, zone =>
        {
            json.WriteString("name", zone.Name);
            json.WritePropertyName("rings");
            new JsonArray([.. zone.Rings.Select(ring => JsonText.Numbers(ring))]).WriteTo(json);
        });
        json.WriteEndObject();
    }
}
