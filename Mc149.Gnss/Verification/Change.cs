using System.Globalization;

namespace Mc149.Gnss.Verification;

/// <summary>Whose measurements a change of r is for.</summary>
internal enum ChangeScope
{
    Both,
    Gps,
    Glonass,
}

/// <summary>
/// Another way to read some fields: each times a factor and plus an offset, or two in each other's place.
/// </summary>
internal sealed record Change(Field[] Fields, double Factor = 1, double Offset = 0, bool Swaps = false)
{
    /// <summary>
    /// Whether its number was fitted to the capture, which is weaker proof than one from a short list.
    /// </summary>
    public bool IsFitted { get; init; }

    public ChangeScope Scope { get; init; }

    /// <summary>What it would mean, where that has a name.</summary>
    public string? Meaning { get; init; }

    public UInt128 Bits => Fields.Aggregate(UInt128.Zero, (bits, one) => bits | one.Bit);

    public override string ToString()
    {
        string names = string.Join(", ", Fields.Select(field => field.Name));
        string how = this switch
        {
            { Swaps: true } => "in each other's place",
            { Factor: -1, Offset: 1 } => "inverted",
            { Factor: -1, Offset: 0 } => "with the opposite sign",
            { Factor: -1 } => $"taken from {Number(Offset)}",
            { Factor: 1, Offset: > 0 } => $"plus {Number(Offset)}",
            { Factor: 1 } => $"less {Number(-Offset)}",
            _ when Math.Abs(Factor) < 1 => $"divided by {Number(1 / Factor)}",
            _ => $"times {Number(Factor)}",
        };
        how += Scope switch { ChangeScope.Gps => " for GPS", ChangeScope.Glonass => " for GLONASS", _ => "" };
        return Meaning == null ? $"{names} {how}" : $"{names} {how} ({Meaning})";
    }

    private static string Number(double value) => value.ToString("G8", CultureInfo.InvariantCulture);
}
