using System.Runtime.CompilerServices;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Framing;

/// <summary>
/// A view of one NVMX frame with a good checksum. Offsets count from the payload's first byte; all is big-endian.
/// </summary>
public sealed class NvmxFrame
{
    internal const int PreambleBytes = 4;
    internal const int HeaderBytes = 5;
    internal const int OverheadBytes = 7;

    private readonly byte[] bytes;
    private int payloadStart;

    internal NvmxFrame(byte[] bytes) => this.bytes = bytes;

    /// <summary>The letter that names the message.</summary>
    public char Id => (char)bytes[payloadStart - 1];

    public int PayloadLength { get; private set; }

    [MethodImpl(Inline.Always)]
    internal static bool HasPreamble(byte[] bytes, int at) =>
        bytes[at] == 'N' && bytes[at + 1] == 'V' && bytes[at + 2] == 'M' && bytes[at + 3] == 'X';

    /// <summary>
    /// The sum of id and payload as 16-bit words, for the frame that starts at <paramref name="start"/>.
    /// </summary>
    internal static int Checksum(byte[] bytes, int start, int payloadLength)
    {
        int sum = 0;
        int end = start + HeaderBytes + payloadLength;
        for (int at = start + PreambleBytes; at < end; at += 2)
        {
            sum += (bytes[at] << 8) | bytes[at + 1];
        }

        return sum & 0xFFFF;
    }

    internal static bool ChecksumHolds(byte[] bytes, int start, int payloadLength)
    {
        int at = start + HeaderBytes + payloadLength;
        return Checksum(bytes, start, payloadLength) == ((bytes[at] << 8) | bytes[at + 1]);
    }

    internal void MoveTo(int start, int payloadLength)
    {
        payloadStart = start + HeaderBytes;
        PayloadLength = payloadLength;
    }

    /// <summary>Copies the id and the payload.</summary>
    internal void CopyTo(byte[] target, int at) =>
        System.Array.Copy(bytes, payloadStart - 1, target, at, 1 + PayloadLength);

    internal int U1(int at) => bytes[payloadStart + at];

    internal int S1(int at) => (U1(at) ^ 0x80) - 0x80;

    [MethodImpl(Inline.Always)]
    internal int U2(int at) => (bytes[payloadStart + at] << 8) | bytes[payloadStart + at + 1];

    internal int S2(int at) => (U2(at) ^ 0x8000) - 0x8000;

    internal long U4(int at) => ((long)U2(at) << 16) + U2(at + 2);

    internal long S4(int at) => (S2(at) * 65_536L) + U2(at + 2);

    internal long S6(int at) => (S4(at) * 65_536L) + U2(at + 4);
}
