namespace Mc149.Gnss.Rtcm;

/// <summary>Packs the frames of RTCM 10403 into one reused buffer.</summary>
public sealed class RtcmWriter
{
    private const int HeaderBytes = 3;

    // Room for a station, the ephemerides of all satellites, and their observations.
    private readonly byte[] bytes = new byte[8192];
    private int length;
    private int bits;

    public ReadOnlySpan<byte> Frames => bytes.AsSpan(0, length);

    public void Clear()
    {
        Array.Clear(bytes, 0, length);
        length = 0;
    }

    internal void Begin(int messageType)
    {
        bits = 8 * (length + HeaderBytes);
        Put(12, messageType);
    }

    /// <summary>The low bits of the value, so a negative one in two's complement.</summary>
    internal void Put(int width, long value)
    {
        while (width > 0)
        {
            int taken = Math.Min(width, 8 - (bits & 7));
            width -= taken;
            bytes[bits >> 3] |= (byte)(((value >> width) & ((1 << taken) - 1)) << (8 - (bits & 7) - taken));
            bits += taken;
        }
    }

    /// <summary>In units of two to the power of the exponent.</summary>
    internal void Put(int width, double value, int exponent) => Put(width, Units(value, exponent));

    /// <summary>As a sign and a magnitude, which is GLONASS's way.</summary>
    internal void PutSigned(int width, double value, int exponent)
    {
        Put(1, value < 0 ? 1 : 0);
        Put(width - 1, Math.Abs(value), exponent);
    }

    internal void Put(ReadOnlySpan<byte> text)
    {
        Put(8, text.Length);
        foreach (byte letter in text)
        {
            Put(8, letter);
        }
    }

    internal void Skip(int width) => bits += width;

    internal void End()
    {
        int end = (bits + 7) / 8;
        bits = 8 * length;
        Put(8, 0xD3);
        Put(16, end - length - HeaderBytes);
        uint crc = Crc24.Of(bytes.AsSpan(length..end));
        bits = 8 * end;
        Put(24, crc);
        length = bits / 8;
    }

    internal static long Units(double value, int exponent) => (long)Math.Round(Math.ScaleB(value, -exponent));
}
