using System.Globalization;
using Mc149.Gateway.Platform;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Gateway.Cli.Configuration;

internal static class SiteConfiguration
{
    private const string Rule =
        "must be latitude and longitude in degrees, south and west negative, such as 55.8064,37.5418";

    private static readonly char[] Separators = [',', ';', ' ', '\t', '\u00A0'];

    public static Site? Site(this UserSettings settings)
    {
        if (settings[Flag.Site] is not { IsNone: false } site)
        {
            return settings[Flag.Site] == null && settings[Flag.SiteRadius] is { } lone
                ? throw new UsageException($"{lone.Origin} needs site too.")
                : null;
        }

        // Maps give it with a space after the comma, and some with a typographic minus.
        string[] parts = site.Text.Replace('\u2212', '-').Split(Separators, StringSplitOptions.RemoveEmptyEntries);
        if (parts.Length != 2
            || Nanodegrees(parts[0], 90) is not { } latitude
            || Nanodegrees(parts[1], 180) is not { } longitude)
        {
            throw site.Wrong(Rule);
        }

        double? radiusMetres = settings[Flag.SiteRadius]?.Number(1, 1_000_000);
        long radiusMm = (long?)(radiusMetres * 1000) ?? Protocol.Portable.Trust.Site.DefaultRadiusMm;
        return new Site(latitude, longitude, radiusMm);
    }

    private static long? Nanodegrees(string text, double most)
    {
        string digits = text.TrimEnd('°');
        bool isNumber = double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double degrees);
        return isNumber && Math.Abs(degrees) <= most ? (long)Math.Round(degrees * 1e9) : null;
    }
}
