namespace Mc149.Gateway.Platform;

internal static class Dates
{
    /// <summary>The day as YYYY-MM-DD.</summary>
    public static string TextOf(DateTime time) => time.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
}
