using System;
using Mc149.Protocol.Portable.Framing;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>Copies of sentences, in case they are needed later.</summary>
internal sealed class UnreadSentences
{
    // The GSV of the module's 21 channels take under 500 bytes.
    private const int MostBytes = 1024;

    private readonly byte[] bytes = new byte[MostBytes + SentenceScanner.SlackBytes];
    private readonly SentenceScanner scanner = new();
    private readonly NmeaSentence view;
    private int filled;
    private int next;

    public UnreadSentences() => view = new NmeaSentence(bytes, new ushort[NmeaSentence.MaxBytes]);

    /// <summary>False if there is no room.</summary>
    public bool TryAdd(NmeaSentence sentence)
    {
        int dollarAt = sentence.Delimiters[0];
        int length = sentence.Delimiters[sentence.Fields] + 1 - dollarAt;
        if (filled + length > MostBytes)
        {
            return false;
        }

        Array.Copy(sentence.Bytes, dollarAt, bytes, filled, length);
        filled += length;
        return true;
    }

    /// <summary>The oldest, valid until the next call; null once there is none left.</summary>
    public NmeaSentence? Take()
    {
        if (next == filled)
        {
            Clear();
            return null;
        }

        int starAt = scanner.Scan(bytes, next + 1, filled, view.Delimiters);
        view.Delimiters[scanner.Fields] = (ushort)starAt;
        view.MoveTo(next, scanner.Fields);
        next = starAt + 1;
        return view;
    }

    public void Clear()
    {
        filled = 0;
        next = 0;
    }
}
