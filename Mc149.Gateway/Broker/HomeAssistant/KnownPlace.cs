namespace Mc149.Gateway.Broker.HomeAssistant;

internal sealed record KnownPlace(double LatitudeDegrees, double LongitudeDegrees)
{
    /// <summary>From the keys lat and lon; null without them.</summary>
    public static KnownPlace? In(JsonNode? json)
    {
        double lat = (double?)json?["lat"] ?? double.NaN;
        double lon = (double?)json?["lon"] ?? double.NaN;
        return Math.Abs(lat) <= 90 && Math.Abs(lon) <= 180 ? new KnownPlace(lat, lon) : null;
    }
}
