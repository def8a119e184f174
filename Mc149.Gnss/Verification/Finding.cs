namespace Mc149.Gnss.Verification;

public enum Verdict
{
    /// <summary>The capture would have shown a wrong sign or scale, and does not.</summary>
    Confirmed,

    /// <summary>The capture lacks it, or would look the same if it were wrong.</summary>
    NotSeen,

    Contradicted,
}

/// <summary>What a capture says of one field, frame or reading of the manual.</summary>
/// <param name="Name">A field is named by its frame and its key in decode --frames, such as x.week.</param>
/// <param name="Verdict">The outcome.</param>
/// <param name="Detail">The witness, or why there is none.</param>
public sealed record Finding(string Name, Verdict Verdict, string Detail)
{
    /// <summary>How a contradicted field would have to be read, if a simple change will do.</summary>
    public string? WouldFit { get; init; }

    /// <summary>False if no capture at all could confirm it.</summary>
    public bool CanBeConfirmed { get; init; } = true;
}
