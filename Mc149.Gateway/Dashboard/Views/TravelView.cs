using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>Trips, visits and zones, for the page and as CSV.</summary>
internal static class TravelView
{
    public const string Header =
        "gateway,kind,start,end,seconds,distance,maxSpeed,zone,startLat,startLon,endLat,endLon";

    /// <summary>The further columns, which come with the rows of speeding.</summary>
    public const string MoreHeader = ",unseen,limit,estimated";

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
            json.WriteBoolean("estimated", journey.IsEstimated);
            json.WriteBoolean("endLost", journey.OverByMs != null);
            json.Known("unseen", journey.Last?.UnseenMetres);
            json.Known("limit", journey.Last?.LimitMetresPerSecond);
            json.Known("distance", journey.Last?.Metres);
            json.Known("maxSpeed", journey.Last?.MostMetresPerSecond);
        });
        json.WriteEndObject();
    }

    public static string Line(string gateway, Journey one)
    {
        // A spell has only the place where it began.
        TravelReport? first = one.Kind == "speeding" ? one.Last : one.First;
        TravelReport? last = one.Kind == "speeding" ? null : one.Last;
        string end = one.EndMs is { } endMs ? Dates.StampOf(endMs) : "";
        return string.Join(
            ',',
            CsvCell.Of(gateway), one.Kind, Dates.StampOf(one.StartMs), end,
            one.Last?.Seconds, one.Last?.Metres, one.Last?.MostMetresPerSecond, CsvCell.Of(one.Zone),
            first?.Latitude, first?.Longitude, last?.Latitude, last?.Longitude);
    }

    public static string MoreOfLine(Journey one) =>
        $",{one.Last?.UnseenMetres},{one.Last?.LimitMetresPerSecond},{(one.IsEstimated ? "true" : "false")}";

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
