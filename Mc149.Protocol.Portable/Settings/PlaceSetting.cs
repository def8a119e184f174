using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Settings;

public sealed class Coordinates(long latitudeNanodegrees, long longitudeNanodegrees)
{
    public long LatitudeNanodegrees => latitudeNanodegrees;

    public long LongitudeNanodegrees => longitudeNanodegrees;

    /// <summary>As <see cref="PlaceSetting"/> reads it.</summary>
    public override string ToString() =>
        DecimalNumber.Text(latitudeNanodegrees, 9) + "," + DecimalNumber.Text(longitudeNanodegrees, 9);
}

/// <summary>A <see cref="Coordinates"/>, or the word "none".</summary>
public sealed class PlaceSetting(string name, string help) : Setting(name, "LAT,LON", help)
{
    public override string Rule =>
        "must be latitude and longitude in degrees, south and west negative, such as 55.8064,37.5418";

    internal override bool TakesList => true;

    public override object? Parse(string text)
    {
        string[] words = Words(text);
        if (words.Length == 1 && words[0].ToLower() == "none")
        {
            return "none";
        }

        return words.Length == 2 && TryDegrees(words[0], 90, out long latitude)
            && TryDegrees(words[1], 180, out long longitude)
            ? new Coordinates(latitude, longitude)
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
