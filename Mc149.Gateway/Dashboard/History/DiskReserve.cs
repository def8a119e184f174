using Microsoft.Win32.SafeHandles;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>
/// A file of zeros that holds room on the disk. While the history cannot be written, messages are saved into that
/// room, and a later run reads them back. Without it the history works all the same, so a failure is passed over.
/// </summary>
internal sealed class DiskReserve(HistorySettings settings)
{
    // For all the messages that may wait.
    private const int MostBytes = 48_000_000;
    private const long PartBytes = 1_000_000;

    // The reserve takes at most an eighth of the free room, and of the history's own limit.
    private const int LargestShare = 8;

    // Where the records end; 0 if there are none.
    private int endAt;

    private static ReadOnlySpan<byte> Title => "mc149 reserve 1\n"u8;

    private string FilePath => Path.Combine(settings.Folder, "history.reserve");

    private long Bytes => new FileInfo(FilePath) is { Exists: true } file ? file.Length : 0;

    /// <summary>Gives what an earlier run has saved. See <see cref="ReserveRecords.Read"/>.</summary>
    public (List<RawMessage> Messages, int Damaged) Open()
    {
        byte[] bytes = [];
        Failures.OfFileWork(() => bytes = IsInUse() ? DurableFile.Read(FilePath, MostBytes) ?? [] : []);

        // One byte more than the last that is not zero: a record with an empty payload ends in a zero.
        int lastAt = bytes.AsSpan().LastIndexOfAnyExcept((byte)0);
        endAt = lastAt < 0 ? 0 : Math.Min(lastAt + 2, bytes.Length);
        Grow();
        return ReserveRecords.Read(bytes.AsSpan(Math.Min(Title.Length, endAt)..endAt));
    }

    /// <summary>True once all of them are on the disk.</summary>
    public bool Append(IEnumerable<RawMessage> messages)
    {
        var records = new ArrayBufferWriter<byte>();
        records.Write(endAt == 0 ? Title : []);
        foreach (RawMessage message in messages)
        {
            ReserveRecords.Write(records, message);
        }

        bool isSaved = endAt + records.WrittenCount <= Bytes && TryWrite(records.WrittenMemory, endAt);
        if (isSaved)
        {
            endAt += records.WrittenCount;
        }

        return isSaved;
    }

    /// <summary>The history now has all that was saved here.</summary>
    public void Clear()
    {
        if (endAt > 0 && TryWrite(new byte[endAt], 0))
        {
            endAt = 0;
        }
    }

    /// <summary>While it is empty, makes it as large as the disk now allows. It never shrinks by this.</summary>
    public void Grow() => Failures.OfFileWork(() =>
    {
        long roomBytes = Bytes + (1_000_000 * Writability.FreeMegabytes(settings.Folder));
        long bytes = Math.Min(MostBytes, Math.Min(settings.MostBytes, roomBytes) / LargestShare);
        if (endAt == 0 && bytes >= Bytes + Math.Min(PartBytes, bytes))
        {
            File.Delete(FilePath);
            using SafeFileHandle file = File.OpenHandle(
                FilePath, FileMode.Create, FileAccess.Write, preallocationSize: bytes);
            RandomAccess.SetLength(file, bytes);
        }
    });

    /// <summary>Gives some unused room back to the disk. False if none is left.</summary>
    public bool ReleasePart() => Bytes > endAt && Failures.OfFileWork(() =>
    {
        using SafeFileHandle file = File.OpenHandle(FilePath, FileMode.Open, FileAccess.Write);
        RandomAccess.SetLength(file, Math.Max(endAt, Bytes - PartBytes));
    }) == null;

    private bool IsInUse()
    {
        if (FileStatus.Of(FilePath) is not { IsPlainFile: true })
        {
            return false;
        }

        using SafeFileHandle file = File.OpenHandle(FilePath);
        Span<byte> start = stackalloc byte[Title.Length];
        return start[..RandomAccess.Read(file, start, 0)].ContainsAnyExcept((byte)0);
    }

    private bool TryWrite(ReadOnlyMemory<byte> bytes, long at) =>
        Failures.OfFileWork(() => DurableFile.Overwrite(FilePath, bytes.Span, at)) == null;
}
