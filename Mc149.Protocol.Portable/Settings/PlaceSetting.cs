using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Settings;

/// <summary>A place, as the site setting holds it.</summary>
public sealed class Coordinates(long latitudeNanodegrees, long longitudeNanodegrees)
{
    /// <summary>North positive, on WGS 84.</summary>
    public long LatitudeNanodegrees => latitudeNanodegrees;

    /// <summary>East positive, from -180 to 180 degrees.</summary>
    public long LongitudeNanodegrees => longitudeNanodegrees;

    /// <summary>Above the ellipsoid; <see cref="Scaled.Unknown"/> if it is not given.</summary>
    public long HeightMm { get; init; } = Scaled.Unknown;

    /// <summary>As <see cref="PlaceSetting"/> reads it.</summary>
    public override string ToString() =>
        DecimalNumber.Text(latitudeNanodegrees, 9) + "," + DecimalNumber.Text(longitudeNanodegrees, 9)
        + (HeightMm == Scaled.Unknown ? "" : "," + DecimalNumber.Text(HeightMm, 3));
}

/// <summary>A <see cref="Coordinates"/>, or the word "none".</summary>
public sealed class PlaceSetting(string name, string help) : Setting(name, "LAT,LON[,HEIGHT]", help)
{
    /// <summary>A command's word for the result of the survey, which the host puts in its place.</summary>
    public const string Surveyed = "survey";

    /// <summary>The error text for a wrong value, to follow the name.</summary>
    public override string Rule =>
        "must be latitude and longitude in degrees, south and west negative, such as 55.8064,37.5418, "
        + "and for a base the height above the ellipsoid in metres";

    internal override bool TakesList => true;

    /// <summary>Gives the place; null if the text breaks the rule.</summary>
    public override object? Parse(string text)
    {
        string[] words = Words(text);
        if (words.Length == 1 && words[0].ToLower() is "none" or Surveyed)
        {
            return words[0].ToLower();
        }

        double metres = 0;
        bool hasHeight =
            words.Length == 3 && DecimalNumber.TryParse(words[2], out metres) && metres is >= -1000 and <= 10_000;
        bool isWhole = words.Length == 2 || hasHeight;
        return isWhole && TryDegrees(words[0], 90, out long latitude) && TryDegrees(words[1], 180, out long longitude)
            ? new Coordinates(
            latitude, longitude)
            { HeightMm = hasHeight ? DecimalNumber.Scale(metres, 3) : Scaled.Unknown }
            : null;
    }

    internal override void Write(JsonWriter json, SettingValues values) => json.Name(Name, values.Text(this)!);

    // Some maps write a typographic minus.
    private static bool TryDegrees(string word, double most, out long nanodegrees)
    {
        string plain = (word[0] == '\u2212' ? "-" + word.Substring(1) : word).TrimEnd('°');
        bool isAngle = DecimalNumber.TryParse(plain, out double degrees) && degrees >= -most && degrees <= most;
        nanodegrees = isAngle ? DecimalNumber.Scale(degrees, 9) : 0;
        return isAngle;
    }
}
