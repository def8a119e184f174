namespace Mc149.Gateway.Dashboard.History;

/// <summary>An empty file that holds room on the disk, so that a stop on a full one can still save what waits.</summary>
internal sealed class DiskReserve(HistorySettings settings)
{
    // For all the messages that may wait.
    private const long MostBytes = 48_000_000;

    // Of the free room, and of the history's own limit.
    private const int LargestShare = 8;

    private string FilePath => Path.Combine(settings.Folder, "history.reserve");

    /// <summary>Takes the room anew. Without it the history works all the same, so a failure is passed over.</summary>
    public void Take() => Failures.OfFileWork(() =>
    {
        File.Delete(FilePath);
        long roomBytes = Math.Min(settings.MostBytes, 1_000_000 * Writability.FreeMegabytes(settings.Folder));
        long bytes = Math.Min(MostBytes, roomBytes / LargestShare);
        using var file = File.OpenHandle(FilePath, FileMode.CreateNew, FileAccess.Write, preallocationSize: bytes);
        RandomAccess.SetLength(file, bytes);
    });

    public void Release() => Writability.TryDelete(FilePath);
}
