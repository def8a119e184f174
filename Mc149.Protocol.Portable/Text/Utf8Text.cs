using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Text;

/// <summary>A piece of a command: bytes that should be UTF-8, though a sender may put anything there.</summary>
internal sealed class Utf8Text
{
    public Utf8Text(byte[] bytes, int start, int end)
    {
        Bytes = bytes;
        Start = start;
        End = end;
    }

    public byte[] Bytes { get; }

    public int Start { get; }

    public int End { get; }

    public int Length => End - Start;

    /// <summary>Whether it stood in JSON without quotes.</summary>
    public bool IsBare { get; init; }

    public static bool IsSpace(int character) => character is ' ' or '\t' or '\r' or '\n' or 0;

    public Utf8Text Trimmed()
    {
        int start = Start;
        int end = End;
        while (start < end && IsSpace(Bytes[start]))
        {
            start++;
        }

        while (start < end && IsSpace(Bytes[end - 1]))
        {
            end--;
        }

        return new Utf8Text(Bytes, start, end);
    }

    /// <summary>Compares with a word of letters, in any case.</summary>
    public bool Is(string letters)
    {
        bool same = Length == letters.Length;
        for (int i = 0; same && i < Length; i++)
        {
            same = (Bytes[Start + i] | 0x20) == (letters[i] | 0x20);
        }

        return same;
    }

    /// <summary>A byte that is not part of a character becomes U+FFFD.</summary>
    public override string ToString()
    {
        char[] text = new char[Length];
        int count = 0;
        for (int at = Start, size; at < End; at += size > 0 ? size : 1)
        {
            size = Utf8.CharacterLength(Bytes, at, End);
            int code = size == 0 ? 0xFFFD : size == 1 ? Bytes[at] : Bytes[at] & (0x7F >> size);
            for (int i = 1; i < size; i++)
            {
                code = (code << 6) | (Bytes[at + i] & 0x3F);
            }

            if (code > 0xFFFF)
            {
                text[count++] = (char)(0xD7C0 + (code >> 10));
                code = 0xDC00 + (code & 0x3FF);
            }

            text[count++] = (char)code;
        }

        return new string(text, 0, count);
    }

    public byte[] ToArray()
    {
        byte[] copy = new byte[Length];
        System.Array.Copy(Bytes, Start, copy, 0, copy.Length);
        return copy;
    }

    public long Billionths() => Scaled.Parse(Bytes, Start, End, 9);
}
