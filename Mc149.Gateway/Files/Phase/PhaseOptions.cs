namespace Mc149.Gateway.Files.Phase;

/// <summary>What the user has said of a log. What is null is found from the log itself.</summary>
internal sealed record PhaseOptions
{
    /// <summary>A number from 1, or a name in the header.</summary>
    public string? Column { get; init; }

    /// <summary>Only lines with this word count, such as a channel or a reference clock.</summary>
    public string? Label { get; init; }

    public double? UnitSeconds { get; init; }

    public double? IntervalSeconds { get; init; }

    public bool IsFrequency { get; init; }

    public double? NominalHz { get; init; }

    /// <summary>Null if the word is no unit of time.</summary>
    public static double? UnitOf(string word) => word.ToLowerInvariant() switch
    {
        "s" or "sec" or "secs" or "second" or "seconds" => 1,
        "ms" or "msec" or "millis" or "milliseconds" => 1e-3,
        "us" or "µs" or "μs" or "\uFFFDs" or "usec" or "micros" or "microseconds" => 1e-6,
        "ns" or "nsec" or "nanos" or "nanoseconds" => 1e-9,
        "ps" or "psec" or "picoseconds" => 1e-12,
        _ => null,
    };
}
