using System;

namespace Mc149.Protocol.Portable.Text;

/// <summary>The part of an array that a caller hands over.</summary>
internal static class ByteRange
{
    public static void Check(byte[] bytes, int offset, int count)
    {
        if (offset < 0 || count < 0 || count > bytes.Length - offset)
        {
            throw new ArgumentOutOfRangeException(nameof(count), "offset and count must lie within the bytes");
        }
    }
}
