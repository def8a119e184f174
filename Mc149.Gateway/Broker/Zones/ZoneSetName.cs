using System.Security.Cryptography;
using System.Text.RegularExpressions;

namespace Mc149.Gateway.Broker.Zones;

/// <summary>Names a packed set of zones by its content, and says where the broker retains its parts.</summary>
/// <param name="Digest">The first half of its SHA-256, in hex.</param>
/// <param name="Parts">How many there are.</param>
internal sealed partial record ZoneSetName(string Digest, int Parts)
{
    /// <summary>Of each part but the last. With its topic it fits the 2 kB that a broker must allow anyway.</summary>
    public const int PartBytes = 1800;

    // Room for the largest zones file, however badly it packs.
    private const int MostParts = 1000;
    private const int DigestBytes = 16;
    private const string Prefix = "set:";

    /// <summary>The value of the zones setting that names it.</summary>
    public string Setting => Prefix + this;

    public static ZoneSetName Of(ReadOnlySpan<byte> packed) => new(
        Convert.ToHexStringLower(SHA256.HashData(packed), 0, DigestBytes), (packed.Length + PartBytes - 1) / PartBytes);

    public static ZoneSetName? Parse(string? text)
    {
        Match match = Form().Match(text ?? "");
        int parts = match.Success ? int.Parse(match.Groups[2].ValueSpan, CultureInfo.InvariantCulture) : 0;
        return parts is > 0 and <= MostParts ? new ZoneSetName(match.Groups[1].Value, parts) : null;
    }

    public static ZoneSetName? InSetting(string? text) =>
        text != null && text.StartsWith(Prefix, StringComparison.Ordinal) ? Parse(text[Prefix.Length..]) : null;

    /// <summary>What the topics of all sets start with, for the document of desired settings under this root.</summary>
    public static string FolderUnder(string root) => root + "/cmd/zones";

    public string TopicOf(string root, int part) => $"{FolderUnder(root)}/{this}/{part}";

    public override string ToString() => $"{Digest}-{Parts}";

    [GeneratedRegex(@"^([0-9a-f]{32})-([1-9][0-9]{0,3})\z")]
    private static partial Regex Form();
}
