namespace Mc149.Protocol.Portable.Navigation;

/// <summary>What one sentence says of its position.</summary>
internal enum SentenceFix
{
    None,
    Measured,

    /// <summary>Reckoned, typed in or simulated.</summary>
    NotMeasured,
}
