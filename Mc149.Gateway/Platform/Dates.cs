namespace Mc149.Gateway.Platform;

internal static class Dates
{
    /// <summary>The day as YYYY-MM-DD.</summary>
    public static string TextOf(DateTime time) => time.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    /// <summary>As payloads have it.</summary>
    public static string StampOf(DateTime utc) =>
        utc.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);

    public static string StampOf(long unixMs) => StampOf(DateTimeOffset.FromUnixTimeMilliseconds(unixMs).UtcDateTime);
}
