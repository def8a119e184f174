using System.Buffers.Binary;
using System.Numerics;
using Mc149.Gateway.Broker.Delivery;

namespace Mc149.Gateway.Broker.Storage;

/// <summary>
/// What follows each payload in the spool: a mark, the payload's length, the row's id and a CRC-32C of them all.
/// So a row can be checked, and can be found in the bytes of a file that SQLite no longer reads.
/// </summary>
internal static class RowSeal
{
    private const int Bytes = 12;
    private const int LongestPayload = 4096;

    // Neither byte occurs in UTF-8.
    private static ReadOnlySpan<byte> Mark => [0xF5, 0xFA];

    public static uint Checksum(ReadOnlySpan<byte> bytes, uint sum = uint.MaxValue)
    {
        foreach (byte one in bytes)
        {
            sum = BitOperations.Crc32C(sum, one);
        }

        return sum;
    }

    public static byte[] Of(long id, ReadOnlySpan<byte> payload)
    {
        byte[] seal = new byte[Bytes];
        Mark.CopyTo(seal);
        BinaryPrimitives.WriteUInt16LittleEndian(seal.AsSpan(2), (ushort)payload.Length);
        BinaryPrimitives.WriteUInt32LittleEndian(seal.AsSpan(4), (uint)id);
        BinaryPrimitives.WriteUInt32LittleEndian(seal.AsSpan(8), Checksum(seal.AsSpan(0, 8), Checksum(payload)));
        return seal;
    }

    /// <summary>Every whole row in a file, in any order and perhaps more than once.</summary>
    public static IEnumerable<SpoolRow> Find(string path)
    {
        using FileStream file = File.OpenRead(path);
        byte[] buffer = new byte[1 << 18];
        for (long start = 0; start < file.Length; start += buffer.Length - LongestPayload - Bytes)
        {
            int count = RandomAccess.Read(file.SafeFileHandle, buffer, start);
            for (int at = 0; at + Bytes <= count; at++)
            {
                if (!buffer.AsSpan(at).StartsWith(Mark))
                {
                    continue;
                }

                int length = BinaryPrimitives.ReadUInt16LittleEndian(buffer.AsSpan(at + 2));
                long id = BinaryPrimitives.ReadUInt32LittleEndian(buffer.AsSpan(at + 4));
                if (length <= at && buffer.AsSpan(at, Bytes).SequenceEqual(Of(id, buffer.AsSpan(at - length, length))))
                {
                    yield return new SpoolRow(id, buffer[(at - length)..at]);
                }
            }
        }
    }
}
