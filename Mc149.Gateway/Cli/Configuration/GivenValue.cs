using System.Globalization;
using Mc149.Gateway.Platform;

namespace Mc149.Gateway.Cli.Configuration;

/// <summary>A value as the user wrote it, and where, so that an error can point there.</summary>
internal sealed record GivenValue(string Text, string Origin)
{
    public bool IsNone => Text.Equals("none", StringComparison.OrdinalIgnoreCase);

    public UsageException Wrong(string rule) => new($"{Origin} {rule}, not '{Text}'.");

    public bool Switch() => Text.ToLowerInvariant() switch
    {
        "true" or "on" or "yes" or "1" => true,
        "false" or "off" or "no" or "0" => false,
        _ => throw Wrong("must be true or false"),
    };

    public double Number(double least, double most)
    {
        bool isNumber = double.TryParse(Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && value >= least && value <= most
            ? value
            : throw Wrong($"must be a number from {least} to {most}");
    }

    public int Whole(int least, int most)
    {
        bool isWhole = int.TryParse(Text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int value);
        return isWhole && value >= least && value <= most
            ? value
            : throw Wrong($"must be a whole number from {least} to {most}");
    }

    public string Choice(params string[] choices) =>
        Array.Find(choices, choice => choice.Equals(Text, StringComparison.OrdinalIgnoreCase))
            ?? throw Wrong($"must be {string.Join(", ", choices[..^1])} or {choices[^1]}");

    /// <summary>A date in the age of GPS, as days since 1970.</summary>
    public int UnixDay() => Dates.UnixDayOf(Text) ?? throw Wrong(Dates.Rule);
}
