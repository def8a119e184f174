using System.Numerics;
using System.Runtime.Intrinsics;

namespace Mc149.Gateway.Files.Captures;

/// <summary>Scans sixteen bytes at a time, which the core cannot do.</summary>
internal sealed class VectorScanner : SentenceScanner
{
    // For each pattern of eight bits, where its ones stand. That spares a loop whose length cannot be foreseen.
    private readonly Vector128<ushort>[] places = [.. Enumerable.Range(0, 256).Select(PlacesOfOnes)];

    public override int Scan(byte[] bytes, int start, int limit, ushort[] commas)
    {
        // Checked once, so that the loop need not.
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)start, (uint)limit);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(limit, bytes.Length - SlackBytes);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(limit - start, commas.Length - SlackBytes - 1);
        ref byte text = ref bytes[0];
        ref ushort list = ref commas[0];
        ReadOnlySpan<Vector128<ushort>> table = places.AsSpan(0, 256);
        (int at, int fields, int passed) = (start, 1, SlackBytes);
        Vector128<byte> sum = Vector128<byte>.Zero;
        // The next load need not wait for this one's verdict.
        for (; passed == SlackBytes; at += SlackBytes)
        {
            var next = Vector128.LoadUnsafe(ref text, (nuint)at);
            Vector128<byte> ends = Vector128.GreaterThan(next - All(' '), All('~' - ' '))
                | Vector128.Equals(next, All('$')) | Vector128.Equals(next, All('*'));
            passed = BitOperations.TrailingZeroCount(
                ends.ExtractMostSignificantBits() | (1u << Math.Min(limit - at, SlackBytes)));
            next &= Vector128.LessThan(Vector128<sbyte>.Indices, Vector128.Create((sbyte)passed)).AsByte();
            sum ^= next;
            uint found = Vector128.Equals(next, All(',')).ExtractMostSignificantBits();
            Vector128<ushort> offset = Vector128.Create((ushort)at);
            (table[(byte)found] + offset).StoreUnsafe(ref list, (nuint)fields);
            (table[(byte)(found >> 8)] + offset + Vector128.Create((ushort)8))
                .StoreUnsafe(ref list, (nuint)(fields + BitOperations.PopCount(found & 0xFF)));
            fields += BitOperations.PopCount(found);
        }

        ulong folded = sum.AsUInt64()[0] ^ sum.AsUInt64()[1];
        folded ^= folded >> 32;
        folded ^= folded >> 16;
        (Fields, Checksum) = (fields, (byte)(folded ^ (folded >> 8)));
        return at - SlackBytes + passed;
    }

    private static Vector128<ushort> PlacesOfOnes(int bits)
    {
        ushort[] ones = [.. Enumerable.Range(0, 8).Where(bit => (bits >> bit) % 2 == 1).Select(bit => (ushort)bit)];
        return Vector128.Create([.. ones, .. new ushort[8 - ones.Length]]);
    }

    private static Vector128<byte> All(int value) => Vector128.Create((byte)value);
}
