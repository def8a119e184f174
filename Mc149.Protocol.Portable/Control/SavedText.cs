using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Control;

/// <summary>Reads a host's own settings as the core reads commands, where no class library does it.</summary>
public static class SavedText
{
    /// <summary>The bytes as UTF-8 without a byte order mark, whether they were saved so or as UTF-16.</summary>
    public static byte[] ToUtf8(byte[] file) => Utf8.Normalise(file, 0, file.Length).ToArray();

    /// <summary>The text of such bytes. What is no character becomes U+FFFD.</summary>
    public static string Read(byte[] file) => Utf8.Normalise(file, 0, file.Length).ToString();

    /// <summary>The text as UTF-8.</summary>
    public static byte[] Write(string text) => Utf8.ToBytes(text);

    /// <summary>A decimal number in billionths, or <see cref="Scaled.Unknown"/> if it is none.</summary>
    public static long Billionths(string number) => Utf8.From(number).Billionths();
}
