using System.Text.RegularExpressions;

namespace Mc149.Gateway.Files.Phase;

internal enum Quantity
{
    Time,
    Hertz,

    /// <summary>A frequency as a share of the nominal one.</summary>
    Fraction,

    /// <summary>A frequency or a period that is named without its unit.</summary>
    Frequency,
    Angle,
}

/// <summary>What a log says that a number is.</summary>
/// <param name="Quantity">Its kind.</param>
/// <param name="Scale">To seconds, to hertz, or to a plain fraction.</param>
internal sealed partial record Unit(Quantity Quantity, double Scale = 1)
{
    /// <summary>Null if the word is no unit.</summary>
    public static Unit? Of(string word) => word.ToLowerInvariant() switch
    {
        "d" or "day" or "days" or "mjd" or "jd" => new(Quantity.Time, 86_400),
        "h" or "hour" or "hours" => new(Quantity.Time, 3600),
        "min" or "minute" or "minutes" => new(Quantity.Time, 60),
        "s" or "sec" or "secs" or "second" or "seconds" => new(Quantity.Time),
        "ms" or "msec" or "millis" or "milliseconds" or "мс" => new(Quantity.Time, 1e-3),
        "us" or "µs" or "μs" or "\uFFFDs" or "usec" or "micros" or "microseconds" or "мкс" => new(Quantity.Time, 1e-6),
        "ns" or "nsec" or "nanos" or "nanoseconds" or "нс" => new(Quantity.Time, 1e-9),
        "ps" or "psec" or "picoseconds" => new(Quantity.Time, 1e-12),
        "hz" => new(Quantity.Hertz),
        "khz" => new(Quantity.Hertz, 1e3),
        "mhz" => new(Quantity.Hertz, 1e6),
        "ppm" => new(Quantity.Fraction, 1e-6),
        "ppb" => new(Quantity.Fraction, 1e-9),
        "rad" or "deg" or "degrees" or "cycles" => new(Quantity.Angle),
        _ => null,
    };

    /// <summary>As in offset_ns, "Phase (ns)", offsetNs or "fractional frequency".</summary>
    public static Unit? InName(string name)
    {
        string[] words = [.. Words().Matches(name).Select(word => word.Value)];
        Unit? named = words.Select(Of).LastOrDefault(unit => unit != null);
        bool isRate = words.Any(word => word.ToLowerInvariant() is "freq" or "frequency" or "period" or "df");
        return isRate && (named == null || named.Quantity == Quantity.Time) ? new(Quantity.Frequency) : named;
    }

    [GeneratedRegex(@"[kM]Hz|\p{Lu}+(?!\p{Ll})|[\p{L}\uFFFD]\p{Ll}*")]
    private static partial Regex Words();
}
