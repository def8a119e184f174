using Microsoft.Win32.SafeHandles;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>
/// An empty file that holds room on the disk, so that a stop on a full one can still save what waits.
/// Without it the history works all the same, so a failure is passed over.
/// </summary>
internal sealed class DiskReserve(HistorySettings settings)
{
    // For all the messages that may wait.
    private const long MostBytes = 48_000_000;
    private const long PartBytes = 1_000_000;

    // Of the free room, and of the history's own limit.
    private const int LargestShare = 8;

    private string FilePath => Path.Combine(settings.Folder, "history.reserve");

    private long Bytes => new FileInfo(FilePath) is { Exists: true } file ? file.Length : 0;

    /// <summary>Makes it as large as the disk now allows. It never shrinks by this.</summary>
    public void Take() => Failures.OfFileWork(() =>
    {
        long roomBytes = Bytes + (1_000_000 * Writability.FreeMegabytes(settings.Folder));
        long bytes = Math.Min(MostBytes, Math.Min(settings.MostBytes, roomBytes) / LargestShare);
        if (bytes > Bytes)
        {
            using SafeFileHandle file = File.OpenHandle(
                FilePath, FileMode.Create, FileAccess.Write, preallocationSize: bytes);
            RandomAccess.SetLength(file, bytes);
        }
    });

    /// <summary>Gives some room back. False if none is left.</summary>
    public bool ReleasePart() => Bytes > 0 && Failures.OfFileWork(() =>
    {
        using SafeFileHandle file = File.OpenHandle(FilePath, FileMode.Open, FileAccess.Write);
        RandomAccess.SetLength(file, Math.Max(0, Bytes - PartBytes));
    }) == null;
}
