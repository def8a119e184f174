using System.Buffers.Binary;
using Mc149.Gateway.Broker.Storage;
using Microsoft.Win32.SafeHandles;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>A message as the broker gave it.</summary>
internal sealed record RawMessage(string Topic, byte[] Payload, bool IsRetained);

/// <summary>
/// A file that holds room on the disk. While the history cannot be written, messages are saved into that room, and
/// a later run reads them back. Without it the history works all the same, so a failure is passed over.
/// </summary>
/// <remarks>
/// After the title, each record has its length and CRC-32C, then a byte for "retained", the topic, a zero and the
/// payload. A length of zero ends them.
/// </remarks>
internal sealed class DiskReserve(HistorySettings settings)
{
    // For all the messages that may wait.
    private const long MostBytes = 48_000_000;

    // Of the free room, and of the history's own limit.
    private const int LargestShare = 8;
    private const int HeadBytes = 8;

    // Where the records end; 0 if there are none.
    private long endAt;

    private static ReadOnlySpan<byte> Title => "mc149 reserve 1\n"u8;

    private string FilePath => Path.Combine(settings.Folder, "history.reserve");

    private long Bytes => new FileInfo(FilePath) is { Exists: true } file ? file.Length : 0;

    /// <summary>Gives what an earlier run has saved. If there is nothing, it takes what room the disk allows.</summary>
    public List<RawMessage> Open()
    {
        List<RawMessage> saved = [];
        Failures.OfFileWork(() => ReadInto(saved));
        if (saved.Count == 0)
        {
            Failures.OfFileWork(Grow);
        }

        return saved;
    }

    /// <summary>True once all of them are on the disk.</summary>
    public bool Append(IEnumerable<RawMessage> messages)
    {
        var records = new ArrayBufferWriter<byte>();
        records.Write(endAt == 0 ? Title : []);
        foreach (RawMessage message in messages)
        {
            WriteRecord(records, message);
        }

        records.Write(new byte[HeadBytes]);
        bool isSaved = endAt + records.WrittenCount <= Bytes && TryWrite(records.WrittenMemory, endAt);
        if (isSaved)
        {
            endAt += records.WrittenCount - HeadBytes;
        }

        return isSaved;
    }

    /// <summary>The history now has all that was saved here.</summary>
    public void Clear()
    {
        if (endAt > 0 && TryWrite(new byte[Title.Length], 0))
        {
            endAt = 0;
        }
    }

    private static void WriteRecord(ArrayBufferWriter<byte> records, RawMessage message)
    {
        byte retained = message.IsRetained ? (byte)1 : (byte)0;
        byte[] body = [retained, .. Encoding.UTF8.GetBytes(message.Topic), 0, .. message.Payload];
        Span<byte> head = stackalloc byte[HeadBytes];
        BinaryPrimitives.WriteInt32LittleEndian(head, body.Length);
        BinaryPrimitives.WriteUInt32LittleEndian(head[sizeof(int)..], RowSeal.Checksum(body));
        records.Write(head);
        records.Write(body);
    }

    private static RawMessage? ReadRecord(BinaryReader reader)
    {
        int length = reader.ReadInt32();
        uint checksum = reader.ReadUInt32();
        if (length <= 0 || length > reader.BaseStream.Length - reader.BaseStream.Position)
        {
            return null;
        }

        byte[] body = reader.ReadBytes(length);
        int topicEnd = Array.IndexOf(body, (byte)0, startIndex: 1);
        return topicEnd > 0 && RowSeal.Checksum(body) == checksum
            ? new RawMessage(Encoding.UTF8.GetString(body[1..topicEnd]), body[(topicEnd + 1)..], body[0] == 1)
            : null;
    }

    private void ReadInto(List<RawMessage> saved)
    {
        if (FileStatus.Of(FilePath) is not { IsPlainFile: true })
        {
            return;
        }

        using var reader = new BinaryReader(File.OpenRead(FilePath));
        if (!Title.SequenceEqual(reader.ReadBytes(Title.Length)))
        {
            return;
        }

        while (ReadRecord(reader) is { } message)
        {
            saved.Add(message);
            endAt = reader.BaseStream.Position;
        }
    }

    // It never shrinks.
    private void Grow()
    {
        long roomBytes = Bytes + (1_000_000 * Writability.FreeMegabytes(settings.Folder));
        long bytes = Math.Min(MostBytes, Math.Min(settings.MostBytes, roomBytes) / LargestShare);
        if (bytes > Bytes)
        {
            File.Delete(FilePath);
            using SafeFileHandle file = File.OpenHandle(
                FilePath, FileMode.Create, FileAccess.Write, preallocationSize: bytes);
            RandomAccess.SetLength(file, bytes);
        }
    }

    private bool TryWrite(ReadOnlyMemory<byte> bytes, long at) =>
        Failures.OfFileWork(() => DurableFile.Overwrite(FilePath, bytes.Span, at)) == null;
}
