using System.Globalization;

namespace Mc149.Gateway.Platform;

internal static class Dates
{
    public const string Rule = "must be a date from 1980-01-06 to 2199-12-31, written as YYYY-MM-DD";

    private static readonly DateOnly First = new(1980, 1, 6);
    private static readonly DateOnly Last = new(2199, 12, 31);

    /// <summary>A date in the age of GPS, as days since 1970; null for any other text.</summary>
    public static int? UnixDayOf(string text)
    {
        if (text.Split('-', '/', '.') is not [{ Length: 4 } year, string month, string day])
        {
            return null;
        }

        bool isDate = DateOnly.TryParseExact(
            $"{year}-{month}-{day}", "yyyy-M-d", CultureInfo.InvariantCulture, DateTimeStyles.None, out DateOnly date);
        return isDate && date >= First && date <= Last
            ? date.DayNumber - DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber
            : null;
    }

    /// <summary>The day as YYYY-MM-DD.</summary>
    public static string TextOf(DateTime time) => time.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
}
