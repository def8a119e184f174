using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Contact;

internal delegate void FrameHandler(NvmxFrame frame, Instant arrival);

/// <summary>
/// Frames that wait for a verdict, each with its arrival. It holds memory only while it holds frames.
/// </summary>
internal sealed class HeldFrames
{
    // Three seconds of 21 satellites at 10 Hz.
    private const int MostBytes = 32 * 1024;
    private const int FirstBytes = 2048;

    // Each entry has the arrival, the payload's length, the id and the payload.
    private const int ArrivalBytes = 8;
    private const int HeadBytes = ArrivalBytes + 2;
    private const int LongestEntryBytes = HeadBytes + 121;

    private byte[]? bytes;
    private int filled;

    public bool IsEmpty => filled == 0;

    public bool IsFull => filled + LongestEntryBytes > MostBytes;

    public void Add(NvmxFrame frame, Instant arrival)
    {
        byte[] room = Room();
        for (int i = 0; i < ArrivalBytes; i++)
        {
            room[filled + i] = (byte)(arrival.Ns >> (8 * i));
        }

        room[filled + ArrivalBytes] = (byte)frame.PayloadLength;
        frame.CopyTo(room, filled + ArrivalBytes + 1);
        filled += HeadBytes + frame.PayloadLength;
    }

    /// <summary>Hands on all of them, the oldest first.</summary>
    public void Release(FrameHandler onFrame)
    {
        if (bytes is not { } entries)
        {
            return;
        }

        int end = filled;
        Drop();
        var frame = new NvmxFrame(entries);
        for (int at = 0; at < end; at += HeadBytes + frame.PayloadLength)
        {
            long arrivalNs = 0;
            for (int i = 0; i < ArrivalBytes; i++)
            {
                arrivalNs |= (long)entries[at + i] << (8 * i);
            }

            frame.MoveTo(at + HeadBytes - NvmxFrame.HeaderBytes, entries[at + ArrivalBytes]);
            onFrame(frame, new Instant(arrivalNs));
        }
    }

    public void Drop()
    {
        bytes = null;
        filled = 0;
    }

    private byte[] Room()
    {
        if (bytes == null)
        {
            bytes = new byte[FirstBytes];
        }
        else if (filled + LongestEntryBytes > bytes.Length)
        {
            byte[] larger = new byte[2 * bytes.Length];
            System.Array.Copy(bytes, larger, filled);
            bytes = larger;
        }

        return bytes;
    }
}
