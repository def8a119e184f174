namespace Mc149.Protocol.Portable.Text;

/// <summary>The little of UTF-8 that commands need; nanoFramework's core library has none.</summary>
internal static class Utf8
{
    private const int Replacement = 0xFFFD;

    /// <summary>A copy in UTF-8 without a byte order mark. UTF-16 is what PowerShell saves.</summary>
    public static Utf8Text Normalise(byte[] bytes, int offset, int count)
    {
        int first = count < 2 ? 1 : bytes[offset];
        int second = count < 2 ? 1 : bytes[offset + 1];
        bool littleEndian = (first == 0xFF && second == 0xFE) || (first != 0 && second == 0);
        bool bigEndian = (first == 0xFE && second == 0xFF) || (first == 0 && second != 0);
        byte[] text = new byte[littleEndian || bigEndian ? 2 * count : count];
        int length = count;
        if (littleEndian || bigEndian)
        {
            length = 0;
            for (int at = offset; at + 1 < offset + count; at += 2)
            {
                int unit = littleEndian ? bytes[at] | (bytes[at + 1] << 8) : (bytes[at] << 8) | bytes[at + 1];
                length = Append(text, length, unit);
            }
        }
        else
        {
            System.Array.Copy(bytes, offset, text, 0, count);
        }

        return new Utf8Text(text, length >= 3 && text[0] == 0xEF && text[1] == 0xBB && text[2] == 0xBF ? 3 : 0, length);
    }

    public static byte[] ToBytes(string text) => From(text).ToArray();

    public static Utf8Text From(string text)
    {
        // The interpreter finds a string's character by walking from its start.
        char[] units = text.ToCharArray();
        byte[] bytes = new byte[3 * units.Length];
        int length = 0;
        foreach (char unit in units)
        {
            length = Append(bytes, length, unit);
        }

        return new Utf8Text(bytes, 0, length);
    }

    /// <summary>
    /// Writes one UTF-16 unit and returns the new end. The second half of a pair is joined to the first.
    /// </summary>
    public static int Append(byte[] into, int at, int unit)
    {
        int code = unit;
        if (unit is >= 0xDC00 and <= 0xDFFF)
        {
            bool followsFirstHalf = at >= 3 && into[at - 3] == 0xED && (into[at - 2] & 0xF0) == 0xA0;
            code = Replacement;
            if (followsFirstHalf)
            {
                int highBits = ((into[at - 2] & 0x0F) << 16) + ((into[at - 1] & 0x3F) << 10);
                code = 0x10000 + highBits + (unit & 0x3FF);
                at -= 3;
            }
        }

        int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
        into[at++] = (byte)((tail == 0 ? 0 : (0xFF80 >> tail) & 0xFF) | (code >> (6 * tail)));
        while (tail-- > 0)
        {
            into[at++] = (byte)(0x80 | ((code >> (6 * tail)) & 0x3F));
        }

        return at;
    }

    /// <summary>The length of the well-formed character that starts here, or 0.</summary>
    public static int CharacterLength(byte[] text, int at, int end)
    {
        int lead = text[at];
        int length = lead < 0x80 ? 1 : lead < 0xC2 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : lead < 0xF5 ? 4 : 0;
        for (int i = 1; i < length; i++)
        {
            int least = i > 1 ? 0x80 : lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
            int most = i > 1 ? 0xBF : lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
            if (at + i >= end || text[at + i] < least || text[at + i] > most)
            {
                return 0;
            }
        }

        return length;
    }
}
