namespace Mc149.Protocol.Portable.Control;

/// <summary>The words that commands and payloads share, each list in the order of its enum.</summary>
internal static class Vocabulary
{
    public static readonly string[] Settings = { "rate", "constellation", "raim", "protocol", "info", "interval" };

    public static readonly string[] Constellations = { "", "both", "gps", "glonass" };

    /// <summary>The sentence at index i is bit i + 1 of the mask.</summary>
    public static readonly string[] Sentences = { "GGA", "GLL", "GSA", "GSV", "RMC", "VTG", "ZDA" };
}
