using System;
using System.Runtime.CompilerServices;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Framing;

/// <summary>One NVMX frame with a good checksum. Read it through a view, such as Nvmx.Solution.</summary>
public sealed class NvmxFrame
{
    internal const int PreambleBytes = 4;
    internal const int HeaderBytes = 5;
    internal const int OverheadBytes = 7;

    private const long EvenBytes = 0x00FF_00FF_00FF_00FF;
    private const long EachWord = 0x0001_0001_0001_0001;

    internal readonly byte[] Bytes;
    internal int PayloadStart;

    /// <summary><see cref="Id"/>, without the cost of a call.</summary>
    internal char Letter;

    /// <summary>Whether it answers a command, and so carries no data.</summary>
    internal bool IsAnswer;

    private int payloadLength;

    internal NvmxFrame(byte[] bytes) => Bytes = bytes;

    /// <summary>The letter that names the message.</summary>
    public char Id => Letter;

    /// <summary>The bytes between the id and the checksum.</summary>
    public int PayloadLength => payloadLength;

    [MethodImpl(Inline.Always)]
    internal static bool HasPreamble(byte[] bytes, int at) =>
        bytes[at] == 'N' && bytes[at + 1] == 'V' && bytes[at + 2] == 'M' && bytes[at + 3] == 'X';

    /// <summary>
    /// The sum of id and payload as 16-bit words, less the checksum that follows them, for the frame that starts at
    /// <paramref name="start"/>. It is 0 if the checksum holds.
    /// </summary>
    internal static int ChecksumError(byte[] bytes, int start, int payloadLength)
    {
        // Eight bytes at a time, with a lane of 16 bits for each one's sum.
        long highBytes = 0;
        long lowBytes = 0;
        int at = start + PreambleBytes;
        int end = start + HeaderBytes + payloadLength;
        for (; at + 8 <= end; at += 8)
        {
            long eight = BitConverter.ToInt64(bytes, at);
            highBytes += eight & EvenBytes;
            lowBytes += (eight >> 8) & EvenBytes;
        }

        int sum = ((int)((highBytes * EachWord) >> 48) << 8) + (int)((lowBytes * EachWord) >> 48);
        for (; at < end; at += 2)
        {
            sum += (bytes[at] << 8) | bytes[at + 1];
        }

        return (sum - ((bytes[end] << 8) | bytes[end + 1])) & 0xFFFF;
    }

    internal void MoveTo(int start, int length)
    {
        PayloadStart = start + HeaderBytes;
        Letter = (char)Bytes[start + PreambleBytes];

        // The answers are +, -, ? and v. Every other id is a small letter.
        IsAnswer = Letter is < 'a' or 'v';
        payloadLength = length;
    }

    /// <summary>Copies the id and the payload.</summary>
    internal void CopyTo(byte[] target, int at) => Array.Copy(Bytes, PayloadStart - 1, target, at, 1 + payloadLength);

    // Offsets count from the payload's first byte; all is big-endian.
    internal int U1(int at) => Bytes[PayloadStart + at];

    internal int S1(int at) => (U1(at) ^ 0x80) - 0x80;

    [MethodImpl(Inline.Always)]
    internal int U2(int at) => (Bytes[PayloadStart + at] << 8) | Bytes[PayloadStart + at + 1];

    internal int S2(int at) => (((Bytes[PayloadStart + at] << 8) | Bytes[PayloadStart + at + 1]) ^ 0x8000) - 0x8000;

    internal long U4(int at) => S4(at) & 0xFFFF_FFFFL;

    internal long S4(int at)
    {
        byte[] bytes = Bytes;
        at += PayloadStart;
        return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
    }

    internal long S6(int at) => (S4(at) * 65_536L) + U2(at + 4);
}
