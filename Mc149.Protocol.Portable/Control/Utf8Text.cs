using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Control;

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

    public int IndexIn(string[] words)
    {
        for (int i = 0; i < words.Length; i++)
        {
            if (Length > 0 && Is(words[i]))
            {
                return i;
            }
        }

        return -1;
    }

    public long Billionths() => Scaled.Parse(Bytes, Start, End, 9);
}
