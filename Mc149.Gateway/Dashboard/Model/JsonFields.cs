using System.Numerics;

namespace Mc149.Gateway.Dashboard.Model;

/// <summary>Reads the keys of an untrusted JSON object. A missing key is null; a wrong type or range throws.</summary>
internal readonly struct JsonFields(JsonElement json)
{
    private const string ReadTimeFormat = "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'";

    private const int MaxTextLength = 128;
    private const int MostNames = 256;

    /// <summary>Cut to length, and with nothing that could end a line.</summary>
    public static string TextOf(JsonElement value, int maxLength = MaxTextLength)
    {
        string text = value.GetString() ?? throw new FormatException();
        if (text.Length > maxLength)
        {
            text = text[..(char.IsHighSurrogate(text[maxLength - 1]) ? maxLength - 1 : maxLength)] + "…";
        }

        return text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? '\uFFFD' : c)) : text;
    }

    public string? Text(string key, int maxLength = MaxTextLength) =>
        Find(key) is { } value ? TextOf(value, maxLength) : null;

    public string Choice(string key, string[] choices)
    {
        int at = Array.IndexOf(choices, Text(key));
        return at >= 0 ? choices[at] : throw new FormatException();
    }

    public bool? Switch(string key) => Find(key)?.GetBoolean();

    public double? Number(string key, double least, double most) =>
        Find(key) is { } value ? Within(value.GetDouble(), least, most) : null;

    public long? Whole(string key, long least = 0, long most = long.MaxValue) =>
        Find(key) is { } value ? Within(value.GetInt64(), least, most) : null;

    /// <summary>A leap second counts as the last moment before it.</summary>
    public long? UnixMs(string key)
    {
        if (Text(key) is not { } text)
        {
            return null;
        }

        if (text.Contains("T23:59:60", StringComparison.Ordinal))
        {
            text = text[..text.IndexOf('T', StringComparison.Ordinal)] + "T23:59:59.999Z";
        }

        return DateTimeOffset
            .ParseExact(text, ReadTimeFormat, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal)
            .ToUnixTimeMilliseconds();
    }

    public JsonFields? Object(string key) => Find(key) is { } value ? new JsonFields(value) : null;

    public string[] Names(string key) => List(key, MostNames, item => TextOf(item))?.Distinct().ToArray() ?? [];

    public T[]? List<T>(string key, int most, Func<JsonElement, T> read)
    {
        if (Find(key) is not { } list)
        {
            return null;
        }

        return list.GetArrayLength() <= most ? [.. list.EnumerateArray().Select(read)] : throw new FormatException();
    }

    private static T Within<T>(T value, T least, T most)
        where T : INumber<T> => value >= least && value <= most ? value : throw new FormatException();

    private JsonElement? Find(string key) => json.TryGetProperty(key, out JsonElement value) ? value : null;
}
