using System;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Settings;

/// <summary>A date in the age of GPS. Its value counts days from 1970.</summary>
public sealed class DateSetting(string name, string help) : Setting(name, "YYYY-MM-DD", help)
{
    /// <summary>The error text for a wrong value, to follow the name.</summary>
    public override string Rule => "must be a date from 1980-01-06 to 2199-12-31, written as YYYY-MM-DD";

    /// <summary>Gives the day, counted from 1970; null if the text breaks the rule.</summary>
    public override object? Parse(string text)
    {
        string[] parts = text.Split("-/.".ToCharArray());
        long day = parts.Length == 3 ? Calendar.Day(Whole(parts[0]), Whole(parts[1]), Whole(parts[2])) : Scaled.Unknown;
        return day >= Calendar.Day(1980, 1, 6) && day <= Calendar.Day(2199, 12, 31) ? day : null;
    }

    /// <summary>A count of seconds, or a date such as 20200101, would misdate every fix without a word.</summary>
    internal static int Checked(int unixDay) => unixDay >= 0 && unixDay <= Calendar.Day(2199, 12, 31)
        ? unixDay
        : throw new ArgumentOutOfRangeException(nameof(unixDay), "Count it in days from 1970, up to the year 2199.");

    internal override void Write(JsonWriter json, SettingValues values)
    {
        json.Key(Name);
        json.Date((int)values[this]);
        json.Raw('"');
    }

    private static long Whole(string text) => DecimalNumber.TryParse(text, out double number) ? (long)number : 0;
}
