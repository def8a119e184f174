namespace Mc149.Gateway.Platform;

/// <summary>
/// Tells when a file's folder has been replaced by one that has such a file of its own, as when a card is mounted late.
/// </summary>
internal sealed class FileOwnership(string path)
{
    private readonly Lock gate = new();
    private readonly string folder = Path.GetDirectoryName(path)!;
    private (long Device, long Inode)? ownFolder = FileStatus.Of(Path.GetDirectoryName(path)!)?.Identity;
    private volatile bool isForeign;

    /// <summary>As of the last <see cref="Look"/>. Once set, it stays.</summary>
    public bool IsForeign => isForeign;

    /// <summary>Call it before each write. It may wait for the disk.</summary>
    public void Look()
    {
        lock (gate)
        {
            // If the write made the folder, the next look would find a new folder with a file, and take it for foreign.
            Failures.OfFileWork(() => Directory.CreateDirectory(folder));
            (long Device, long Inode)? present = FileStatus.Of(folder)?.Identity;
            isForeign |= present != ownFolder && Path.Exists(path);
            ownFolder = present;
        }
    }
}
