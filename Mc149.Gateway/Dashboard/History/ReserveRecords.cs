using System.Buffers.Binary;
using Mc149.Gateway.Broker.Storage;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>A message as the broker gave it.</summary>
internal sealed record RawMessage(string Topic, byte[] Payload, bool IsRetained);

/// <summary>
/// The layout of the <see cref="DiskReserve"/>'s records. Each has a mark, its body's length and CRC-32C, and the
/// body: a byte for "retained", the topic, a zero and the payload. By the mark, records after a damaged one are found.
/// </summary>
internal static class ReserveRecords
{
    private const int LengthAt = 2;
    private const int ChecksumAt = 6;
    private const int HeadBytes = 10;

    // Neither byte occurs in UTF-8.
    private static ReadOnlySpan<byte> Mark => [0xF5, 0xFB];

    public static void Write(ArrayBufferWriter<byte> records, RawMessage message)
    {
        byte retained = message.IsRetained ? (byte)1 : (byte)0;
        byte[] body = [retained, .. Encoding.UTF8.GetBytes(message.Topic), 0, .. message.Payload];
        Span<byte> head = stackalloc byte[HeadBytes];
        Mark.CopyTo(head);
        BinaryPrimitives.WriteInt32LittleEndian(head[LengthAt..], body.Length);
        BinaryPrimitives.WriteUInt32LittleEndian(head[ChecksumAt..], RowSeal.Checksum(body));
        records.Write(head);
        records.Write(body);
    }

    /// <summary>Gives the whole records, and the number of stretches among them that are damaged.</summary>
    public static (List<RawMessage> Messages, int Damaged) Read(ReadOnlySpan<byte> bytes)
    {
        List<RawMessage> messages = [];
        int damaged = 0;
        while (bytes.IndexOfAnyExcept((byte)0) is >= 0 and int start)
        {
            bytes = bytes[start..];
            if (BodyOf(bytes) is { IsEmpty: false } body)
            {
                int topicEnd = 1 + body[1..].IndexOf((byte)0);
                string topic = Encoding.UTF8.GetString(body[1..topicEnd]);
                messages.Add(new RawMessage(topic, body[(topicEnd + 1)..].ToArray(), IsRetained: body[0] == 1));
                bytes = bytes[(HeadBytes + body.Length)..];
            }
            else
            {
                damaged++;
                int next = bytes[1..].IndexOf(Mark);
                bytes = next < 0 ? [] : bytes[(1 + next)..];
            }
        }

        return (messages, damaged);
    }

    // Empty unless a whole record begins here.
    private static ReadOnlySpan<byte> BodyOf(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < HeadBytes || !bytes.StartsWith(Mark))
        {
            return [];
        }

        uint length = BinaryPrimitives.ReadUInt32LittleEndian(bytes[LengthAt..]);
        ReadOnlySpan<byte> body = length <= bytes.Length - HeadBytes ? bytes.Slice(HeadBytes, (int)length) : [];
        return RowSeal.Checksum(body) == BinaryPrimitives.ReadUInt32LittleEndian(bytes[ChecksumAt..]) ? body : [];
    }
}
