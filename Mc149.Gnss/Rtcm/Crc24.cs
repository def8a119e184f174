namespace Mc149.Gnss.Rtcm;

/// <summary>The checksum of an RTCM frame, CRC-24Q.</summary>
internal static class Crc24
{
    private const uint Polynomial = 0x1864CFB;

    private static readonly uint[] Table = [.. Enumerable.Range(0, 256).Select(OfByte)];

    /// <summary>It is 0 for a whole frame with its checksum.</summary>
    public static uint Of(ReadOnlySpan<byte> bytes)
    {
        uint crc = 0;
        foreach (byte next in bytes)
        {
            crc = ((crc << 8) & 0xFFFFFF) ^ Table[(crc >> 16) ^ next];
        }

        return crc;
    }

    private static uint OfByte(int value)
    {
        uint crc = (uint)value << 16;
        for (int bit = 0; bit < 8; bit++)
        {
            crc = (crc << 1) ^ ((crc & 0x800000) == 0 ? 0 : Polynomial);
        }

        return crc;
    }
}
