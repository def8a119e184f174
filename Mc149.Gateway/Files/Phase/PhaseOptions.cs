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
}
