using System;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Framing;

/// <summary>
/// Finds NVMX frames and NMEA sentences in one byte stream, fed in chunks of any size.
/// A candidate that fails costs only its first byte, so a good frame that starts inside a bad one is still found.
/// </summary>
public sealed class Framer
{
    private const int BufferBytes = 2048;
    private const int ShortVelocityBytes = 15;
    private const int LongVelocityBytes = 21;

    // What measuring a candidate gives when it is not a length.
    private const int Unfinished = 0;
    private const int NoFrame = -1;
    private const int BadChecksum = -2;

    private readonly byte[] buffer = new byte[BufferBytes + SentenceScanner.SlackBytes];
    private readonly ushort[] delimiters = new ushort[NmeaSentence.MaxBytes + SentenceScanner.SlackBytes];
    private readonly IFrameSink sink;
    private readonly NvmxFrame frame;
    private readonly NmeaSentence sentence;
    private readonly MisreadDetector misread = new();
    private readonly byte[] payloadSizes = new byte[256];
    private readonly SentenceScanner scanner = new();
    private int filled;
    private long frames;

    /// <summary>Hands all that it finds to the sink, from within <see cref="Feed"/>.</summary>
    public Framer(IFrameSink sink)
    {
        this.sink = sink;
        frame = new NvmxFrame(buffer);
        sentence = new NmeaSentence(buffer, delimiters);
        for (int id = '+'; id <= 'x'; id++)
        {
            payloadSizes[id] = (byte)PayloadBytes(id);
        }
    }

    /// <summary>Finds the fields of each sentence.</summary>
    public SentenceScanner Scanner
    {
        get => scanner;
        init => scanner = value;
    }

    /// <summary>Good frames and sentences so far.</summary>
    public long Frames => frames;

    /// <summary>Frames and sentences that were whole, but failed their checksum.</summary>
    public long ChecksumErrors { get; private set; }

    /// <summary>Bytes that belonged to no good frame or sentence, line ends apart.</summary>
    public long SkippedBytes { get; private set; }

    /// <summary>The id of a kind of frame that fails its checksum every time on a link that works, or 0.</summary>
    public char MisreadId => misread.Id;

    /// <summary>Takes the next bytes of the stream. No bytes make it throw.</summary>
    public void Feed(byte[] bytes, int offset, int count)
    {
        ByteRange.Check(bytes, offset, count);
        while (count > 0)
        {
            int taken = count < BufferBytes - filled ? count : BufferBytes - filled;
            Array.Copy(bytes, offset, buffer, filled, taken);
            filled += taken;
            offset += taken;
            count -= taken;
            Scan(0);
        }
    }

    /// <summary>
    /// The stream has ended: gives up what is unfinished, and delivers any frame that waited behind it.
    /// </summary>
    public void Finish() => Scan(filled);

    /// <summary>The line is quiet: gives up an unfinished candidate only if a whole frame waits behind it.</summary>
    internal void Settle()
    {
        for (int at = filled - 1; at > 0; at--)
        {
            if (Measure(at) > 0)
            {
                Scan(at);
                return;
            }
        }
    }

    private static int PayloadBytes(int id) => id switch
    {
        'r' => 37,
        'x' => 41,
        'h' => 17,
        'w' => ShortVelocityBytes,
        's' => 3,
        'v' => 13,
        'i' => 79,
        'e' => 63,
        '+' or '-' or '?' => 1,
        _ => 0,
    };

    private void Scan(int giveUpBefore)
    {
        int at = 0;
        while (at < filled)
        {
            int length = Measure(at);
            if (length > 0)
            {
                at += Deliver(at, length);
                continue;
            }

            if (length == Unfinished && at >= giveUpBefore)
            {
                break;
            }

            if (length == BadChecksum)
            {
                ChecksumErrors++;
                misread.Failed(buffer[at] == 'N' ? buffer[at + NvmxFrame.PreambleBytes] : 0, linkWorks: Frames > 0);
            }

            if (buffer[at] is not ((byte)'\r' or (byte)'\n'))
            {
                SkippedBytes++;
            }

            at++;
        }

        filled -= at;
        Array.Copy(buffer, at, buffer, 0, filled);
    }

    private int Measure(int at)
    {
        byte[] bytes = buffer;
        if (bytes[at] != 'N')
        {
            return bytes[at] == '$' ? MeasureSentence(at) : NoFrame;
        }

        if (filled - at < NvmxFrame.HeaderBytes)
        {
            return Unfinished;
        }

        int size = payloadSizes[bytes[at + NvmxFrame.PreambleBytes]];
        if (size == 0 || bytes[at + 1] != 'V' || bytes[at + 2] != 'M' || bytes[at + 3] != 'X')
        {
            return NoFrame;
        }

        if (at + size + NvmxFrame.OverheadBytes > filled)
        {
            return Unfinished;
        }

        if (NvmxFrame.ChecksumError(bytes, at, size) == 0)
        {
            return size + NvmxFrame.OverheadBytes;
        }

        return size == ShortVelocityBytes ? MeasureLongVelocity(at) : BadChecksum;
    }

    // The manual gives w two sizes with the same fields. Trying the short one first can never swallow the next frame.
    private int MeasureLongVelocity(int at)
    {
        const int Length = LongVelocityBytes + NvmxFrame.OverheadBytes;
        if (at + Length > filled)
        {
            return Unfinished;
        }

        return NvmxFrame.ChecksumError(buffer, at, LongVelocityBytes) == 0 ? Length : BadChecksum;
    }

    // Gives the bytes that are done with.
    private int Deliver(int at, int length)
    {
        frames++;
        if (buffer[at] == '$')
        {
            misread.Forget();
            sentence.MoveTo(at, scanner.Fields);
            sink.OnSentence(sentence);
            int end = at + length;
            bool hasLineEnd = end + 2 <= filled && buffer[end] == '\r' && buffer[end + 1] == '\n';
            return hasLineEnd ? length + 2 : length;
        }

        frame.MoveTo(at, length - NvmxFrame.OverheadBytes);
        misread.Passed(frame.Letter);
        sink.OnFrame(frame);

        // A damaged short w can pass as a long one, whose tail is then the start of the next frame.
        const int ShortLength = ShortVelocityBytes + NvmxFrame.OverheadBytes;
        bool isLongVelocity = length == LongVelocityBytes + NvmxFrame.OverheadBytes;
        return isLongVelocity && NvmxFrame.HasPreamble(buffer, at + ShortLength) ? ShortLength : length;
    }

    // A sentence ends at its checksum, not at its line end: that is sooner, and logs end their lines in many ways.
    private int MeasureSentence(int start)
    {
        int limit = start + NmeaSentence.MaxBytes - 2;
        int end = filled < limit ? filled : limit;
        int stop = scanner.Scan(buffer, start + 1, end, delimiters);
        if (stop == end)
        {
            return end == limit ? NoFrame : Unfinished;
        }

        delimiters[scanner.Fields] = (ushort)stop;
        return buffer[stop] == '*' ? MeasureChecksum(start, stop, scanner.Checksum) : NoFrame;
    }

    private int MeasureChecksum(int start, int starAt, int checksum)
    {
        if (!HasAddress(start))
        {
            return NoFrame;
        }

        if (filled - starAt < 3)
        {
            return Unfinished;
        }

        int high = Scaled.HexDigit(buffer[starAt + 1]);
        int low = Scaled.HexDigit(buffer[starAt + 2]);
        return high >= 0 && low >= 0 && (high * 16) + low == checksum ? starAt + 3 - start : BadChecksum;
    }

    // Eight bits of checksum alone would let noise pass for a sentence.
    private bool HasAddress(int start)
    {
        byte[] bytes = buffer;
        int end = delimiters[1];
        for (int at = start + 1; at < end; at++)
        {
            if ((uint)(bytes[at] - 'A') > 'Z' - 'A' && (uint)(bytes[at] - '0') > 9)
            {
                return false;
            }
        }

        return end - start > 4;
    }
}
