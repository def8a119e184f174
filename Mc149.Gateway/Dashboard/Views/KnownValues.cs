using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>Writes a key only if its value is known, as the gateway's own payloads do.</summary>
internal static class KnownValues
{
    public static void Known(this Utf8JsonWriter json, string key, string? value)
    {
        if (value != null)
        {
            json.WriteString(key, value);
        }
    }

    public static void Known(this Utf8JsonWriter json, string key, double? value, int decimals = 3)
    {
        if (value is { } number && double.IsFinite(number))
        {
            json.WriteNumber(key, Math.Round(number, decimals));
        }
    }

    public static void Known(this Utf8JsonWriter json, string key, string[]? values)
    {
        if (values != null)
        {
            json.WriteStartArray(key);
            Array.ForEach(values, json.WriteStringValue);
            json.WriteEndArray();
        }
    }

    public static void WriteObjects<T>(
        this Utf8JsonWriter json, string key, IEnumerable<T> items, Action<T> writeMembers)
    {
        json.WriteStartArray(key);
        foreach (T item in items)
        {
            json.WriteStartObject();
            writeMembers(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    /// <summary>As text: JavaScript's numbers hold only 53 bits.</summary>
    public static void KnownWide(this Utf8JsonWriter json, string key, long? value) =>
        json.Known(key, value?.ToString(CultureInfo.InvariantCulture));

    /// <summary>The three numbers that the page draws a place by. An unknown time is 0.</summary>
    public static void WritePoint(this Utf8JsonWriter json, Place place)
    {
        json.WriteNumberValue(place.HasTime ? place.UnixMs : 0);
        json.WriteNumberValue(place.LatitudeDegrees);
        json.WriteNumberValue(place.LongitudeDegrees);
    }

    /// <summary>The keys of a position payload. Degrees go as decimals, since GPX allows no exponent.</summary>
    public static void WritePlace(this Utf8JsonWriter json, Place place)
    {
        json.Known("time", place.HasTime ? Dates.StampOf(place.UnixMs) : null);
        json.WriteNumber("lat", Math.Round((decimal)place.LatitudeDegrees, 9));
        json.WriteNumber("lon", Math.Round((decimal)place.LongitudeDegrees, 9));
        json.Known("altHAE", place.AltHaeMetres);
        json.Known("altMSL", place.AltMslMetres);
        json.Known("speed", place.SpeedMetresPerSecond);
        json.Known("track", place.CourseDegrees);
    }
}
