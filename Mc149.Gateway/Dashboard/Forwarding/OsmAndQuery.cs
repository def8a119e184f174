using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Forwarding;

/// <summary>A fix as Traccar's decoder of the OsmAnd protocol reads it.</summary>
internal static class OsmAndQuery
{
    private const double KnotsPerMetrePerSecond = 3600 / 1852.0;

    public static string Of(string deviceId, PositionReport fix, Place place)
    {
        var query = new StringBuilder($"id={Uri.EscapeDataString(deviceId)}&timestamp={place.UnixMs}");
        Add("lat", place.LatitudeDegrees, "0.#########");
        Add("lon", place.LongitudeDegrees, "0.#########");
        Add("speed", place.SpeedMetresPerSecond * KnotsPerMetrePerSecond);
        Add("bearing", place.CourseDegrees);
        Add("altitude", float.IsNaN(place.AltMslMetres) ? place.AltHaeMetres : place.AltMslMetres);
        Add("accuracy", fix.ErrorMetres);
        Add("hdop", fix.Hdop);
        Add("sat", fix.Satellites);
        return query.ToString();

        void Add(string key, double? value, string format = "0.###")
        {
            if (value is { } known && double.IsFinite(known))
            {
                query.Append('&').Append(key).Append('=').Append(known.ToString(format, CultureInfo.InvariantCulture));
            }
        }
    }
}
