using System.Text.Unicode;

namespace Mc149.Gateway.Files.Captures;

/// <summary>Says why a file gave nothing, from its first bytes. Each answer follows the file's name.</summary>
internal static class FileDiagnosis
{
    public const int SampleBytes = 4096;

    /// <summary>Null unless it is packed in a way that is not read.</summary>
    public static string? OfPacked(ReadOnlySpan<byte> start, string path)
    {
        (string Format, string Command)? packing = start switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] => ("zip", "unzip"),
            [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0, ..] => ("xz", "xz -dk"),
            [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', ..] => ("bzip2", "bzip2 -dk"),
            [0x28, 0xB5, 0x2F, 0xFD, ..] => ("zstd", "zstd -d"),
            [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => ("7-Zip", "7z x"),
            [0x04, 0x22, 0x4D, 0x18, ..] => ("lz4", "lz4 -d"),
            _ => null,
        };
        if (packing is not var (format, command))
        {
            return null;
        }

        string name = path == "-" ? "FILE" : path;

        // These tools name their output by taking the ending off.
        bool needsEnding = command.Contains(" -d", StringComparison.Ordinal);
        bool hasEnding = Path.GetExtension(name) is ".xz" or ".bz2" or ".zst" or ".lz4";
        string target = needsEnding && !hasEnding ? $" -c > {Quoted(name + ".unpacked")}" : "";
        return $"is an archive ({format}), and only gzip is read directly. "
            + $"Unpack it first: {command} {Quoted(name)}{target}";
    }

    public static string OfFrameless(ReadOnlySpan<byte> sample, long checksumErrors) => sample switch
    {
        [] => "is empty. Check that the module was sending while it was captured.",
        _ when checksumErrors > 0 && (sample.IndexOf("NVMX"u8) >= 0 || sample.IndexOf("$G"u8) >= 0) =>
            "has frames, but all fail their checksums. It was edited, or saved as text: capture the raw bytes again.",
        _ when sample.IndexOf("$GP"u8) >= 0 || sample.IndexOf("$GN"u8) >= 0 =>
            "has NMEA sentences that are cut short or have no checksum (*hh), so none can be trusted.",
        _ when IsText(sample) =>
            "is text with no NMEA sentences or NVMX frames in it: it is not a capture. "
            + "Give the raw bytes from the module's port.",
        _ =>
            "has bytes but no NVMX frames or NMEA sentences. "
            + "It is not a capture, or the baud rate was wrong: the module talks at 230400 8N1.",
    };

    private static bool IsText(ReadOnlySpan<byte> sample)
    {
        bool hasControlBytes = sample.IndexOfAnyInRange((byte)0, (byte)8) >= 0;

        // The sample may end inside a character.
        int lastAsciiAt = sample.LastIndexOfAnyInRange((byte)0, (byte)127);
        return !hasControlBytes && Utf8.IsValid(sample[..Math.Max(1, lastAsciiAt)]);
    }

    private static string Quoted(string path)
    {
        bool isPlain = path.All(c => char.IsAsciiLetterOrDigit(c) || c is '/' or '.' or '_' or '-');
        return isPlain ? path : $"'{path.Replace("'", @"'\''", StringComparison.Ordinal)}'";
    }
}
