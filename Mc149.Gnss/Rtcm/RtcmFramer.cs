namespace Mc149.Gnss.Rtcm;

/// <summary>Finds the sound frames of RTCM 3 in any bytes.</summary>
public sealed class RtcmFramer(Action<RtcmFrame> onFrame)
{
    private const byte Preamble = 0xD3;
    private const int OverheadBytes = 6;
    private const int LongestFrameBytes = 1023 + OverheadBytes;

    private readonly byte[] buffer = new byte[4 * LongestFrameBytes];
    private int held;

    public void Add(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            int count = Math.Min(bytes.Length, buffer.Length - held);
            bytes[..count].CopyTo(buffer.AsSpan(held));
            bytes = bytes[count..];
            ReadOnlySpan<byte> rest = TakeFrames(buffer.AsSpan(0, held + count));
            rest.CopyTo(buffer);
            held = rest.Length;
        }
    }

    // Gives what may be the start of another.
    private ReadOnlySpan<byte> TakeFrames(ReadOnlySpan<byte> bytes)
    {
        while (bytes.IndexOf(Preamble) is >= 0 and int start)
        {
            bytes = bytes[start..];
            int length = bytes.Length < 3 ? LongestFrameBytes : OverheadBytes + (bytes[1] << 8) + bytes[2];
            if (length <= LongestFrameBytes && bytes.Length < length)
            {
                return bytes;
            }

            bool isFrame = length <= LongestFrameBytes && Crc24.Of(bytes[..length]) == 0;
            if (isFrame)
            {
                onFrame(new RtcmFrame(bytes[..length].ToArray()));
            }

            bytes = bytes[(isFrame ? length : 1)..];
        }

        return [];
    }
}
