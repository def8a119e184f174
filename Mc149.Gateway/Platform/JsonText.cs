using System.Text.Encodings.Web;

namespace Mc149.Gateway.Platform;

internal static class JsonText
{
    // The usual encoder spends six bytes on each quote and each letter beyond ASCII.
    private static readonly JsonSerializerOptions Compact = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string Text(this JsonNode json) => json.ToJsonString(Compact);

    public static byte[] Utf8(this JsonNode json) => Encoding.UTF8.GetBytes(json.Text());

    /// <summary>The members of an object without its braces, as the core takes them from a host.</summary>
    public static string Members(this JsonObject json) => json.Text()[1..^1];

    public static void AddKnown(this JsonObject json, string key, double? value, int decimals = 0)
    {
        if (value is { } known)
        {
            json[key] = Math.Round(known, decimals) + 0.0;
        }
    }

    public static JsonArray Numbers(params IEnumerable<double> values) => [.. values.Select(value => (JsonNode)value)];

    /// <summary>Whether this is how the JSON library, or a reader of ours, says that a document is bad.</summary>
    public static bool IsMalformed(Exception failure) =>
        failure is JsonException or FormatException or InvalidOperationException or ArgumentException;
}
