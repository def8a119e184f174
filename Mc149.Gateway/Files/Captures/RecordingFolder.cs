namespace Mc149.Gateway.Files.Captures;

/// <summary>
/// A folder of recordings under a size limit.
/// Files are only ever appended to, so a power cut costs at most their last seconds.
/// A number leads each name, because the order must hold even when no clock is right.
/// </summary>
internal sealed class RecordingFolder(string folder, long maxBytes, byte[] header) : IDisposable
{
    private const string Extension = ".mc149";
    private const int NumberDigits = 7;
    private const long HourMs = 3_600_000;
    private const long SyncMs = 5000;

    // The oldest go a file at a time, so a file may be only a part of the whole.
    private readonly long maxFileBytes = maxBytes / 4;
    private FileStream? file;
    private string? fileHour;
    private long fileStartedMs;
    private long syncedMs;
    private long roomBytes;

    /// <param name="hour">The receiver's hour, such as 2026-12-21T10, or null if it knows none.</param>
    /// <param name="bytes">What came from the port.</param>
    /// <param name="nowMs">The steady clock.</param>
    public void Append(string? hour, ReadOnlySpan<byte> bytes, long nowMs)
    {
        while (!bytes.IsEmpty)
        {
            bool isOld = nowMs - fileStartedMs > HourMs + SyncMs;
            if (file == null || hour != fileHour || file.Position >= maxFileBytes || isOld)
            {
                Begin(hour, nowMs);
            }

            int count = (int)Math.Min(bytes.Length, maxFileBytes - file!.Position);
            if (roomBytes < count)
            {
                roomBytes = MakeRoom(count);
            }

            file.Write(bytes[..count]);
            roomBytes -= count;
            bytes = bytes[count..];
        }

        if (nowMs - syncedMs >= SyncMs)
        {
            syncedMs = nowMs;
            file?.Flush(flushToDisk: true);
        }
    }

    public void Dispose()
    {
        using FileStream? closing = file;
        file = null;
        closing?.Flush(flushToDisk: true);
    }

    private static int NumberOf(FileInfo recording)
    {
        string name = recording.Name;
        if (name.Length <= NumberDigits || name[NumberDigits] != '-')
        {
            return 0;
        }

        ReadOnlySpan<char> digits = name.AsSpan(0, NumberDigits);
        return int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : 0;
    }

    // Only our own files count, gzipped or not, and only they are ever deleted.
    private FileInfo[] Recordings()
    {
        IEnumerable<FileInfo> candidates = new DirectoryInfo(folder).EnumerateFiles($"*{Extension}*");
        return [.. candidates.Where(recording => NumberOf(recording) > 0).OrderBy(NumberOf)];
    }

    private void Begin(string? hour, long nowMs)
    {
        Dispose();
        Directory.CreateDirectory(folder);
        int number = Recordings().Select(NumberOf).LastOrDefault() + 1;
        roomBytes = MakeRoom(header.Length) - header.Length;
        string path = Path.Combine(folder, $"{number:0000000}-{hour ?? "undated"}{Extension}");
        file = new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferSize: 0);
        file.Write(header);
        file.Flush(flushToDisk: true);
        DurableFile.SyncFolderOf(path);
        fileHour = hour;
        fileStartedMs = nowMs;
    }

    private long MakeRoom(int wantedBytes)
    {
        FileInfo[] recordings = Recordings();
        long room = maxBytes - recordings.Sum(recording => recording.Length);
        foreach (FileInfo oldest in recordings)
        {
            if (room >= wantedBytes || oldest.FullName == file?.Name)
            {
                break;
            }

            room += oldest.Length;
            oldest.Delete();
        }

        return room;
    }
}
