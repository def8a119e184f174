using Mc149.Gateway.Dashboard.History;
using Microsoft.AspNetCore.Http;

namespace Mc149.Gateway.Dashboard.Web;

/// <summary>Reads a request's query. It names the gateway, as an id like ".." would not survive in a path.</summary>
internal static class QueryReader
{
    private static readonly string[] TimeFormats = ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", "yyyy-MM-dd'T'HH:mmK"];

    public static HttpRefusal NoSuchGateway => new(404, "No such gateway has been heard. /api/fleet lists them.");

    public static string? Value(this HttpRequest request, string name) => request.Query[name].FirstOrDefault();

    public static bool IsOn(this HttpRequest request, string name) => request.Value(name)?.ToLowerInvariant() switch
    {
        null or "false" or "0" => false,
        "" or "true" or "1" => true,
        _ => throw new HttpRefusal(400, $"{name} must be true or false."),
    };

    public static string GatewayId(this HttpRequest request) =>
        request.Value("id")
            ?? throw new HttpRefusal(400, "Name the gateway with ?id=NAME, or with ?id= if it has no id.");

    /// <summary>Null if neither end is given. A date alone means the whole of that day.</summary>
    public static Period? Range(this HttpRequest request)
    {
        long? fromMs = request.Time("from", 0);
        long? toMs = request.Time("to", 86_399_999);
        if (fromMs > toMs)
        {
            throw new HttpRefusal(400, "The range ends before it begins. Swap from and to.");
        }

        return (fromMs ?? toMs) == null ? null : new Period(fromMs ?? Period.EarliestMs, toMs ?? Period.LatestMs);
    }

    public static long? Limit(this HttpRequest request) => request.Value("limit") is not { } text
        ? null
        : (long?)CoreSettings.TimeLimit.Parse(text)
        ?? throw new HttpRefusal(400, $"limit {CoreSettings.TimeLimit.Rule}.");

    /// <summary>For a file's name: the days of the range, or today.</summary>
    public static string Days(this HttpRequest request)
    {
        long nowUnixMs = HostClock.UnixMs;
        long[] endsMs = [request.Time("from") ?? request.Time("to") ?? nowUnixMs, request.Time("to") ?? nowUnixMs];
        return string.Join('_', endsMs.Select(unixMs => Dates.StampOf(unixMs)[..10]).Distinct());
    }

    public static long? Time(this HttpRequest request, string name, long msIntoDay = 0)
    {
        if (request.Value(name)?.Trim().ToUpperInvariant() is not { Length: > 0 } text)
        {
            return null;
        }

        static long? Parse(string text, params string[] formats)
        {
            bool isTime = DateTimeOffset.TryParseExact(
                text, formats, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time);
            return isTime ? time.ToUnixTimeMilliseconds() : null;
        }

        // A space may stand for the T; and an offset's plus, unless it was escaped, has become one.
        string iso = text.Length > 11 && text[10] is 'T' or ' ' ? $"{text[..10]}T{text[11..].Replace(' ', '+')}" : text;
        return Parse(iso, "yyyy-MM-dd") + msIntoDay ?? Parse(iso, TimeFormats)
            ?? throw new HttpRefusal(400, $"{name} must be an ISO time, such as 2026-12-21T10:15:00Z, or a date.");
    }
}
