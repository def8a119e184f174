namespace Mc149.Gateway.Platform;

/// <summary>File operations that hold across a power cut.</summary>
internal static class DurableFile
{
    /// <summary>Afterwards the file is whole, old or new, whenever the power fails.</summary>
    public static void Replace(string path, ReadOnlySpan<byte> bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        string temporary = path + ".new";
        using (var file = new FileStream(temporary, FileMode.Create, FileAccess.Write))
        {
            file.Write(bytes);
            file.Flush(flushToDisk: true);
        }

        File.Move(temporary, path, overwrite: true);
        SyncFolderOf(path);
    }

    /// <summary>A new name is safe only once its folder is written too.</summary>
    public static void SyncFolderOf(string path)
    {
        using var folder = new Device(Libc.Open(Path.GetDirectoryName(path)!, Libc.ReadOnly | Libc.CloseOnExec));
        _ = Libc.Fsync(folder.Descriptor);
    }

    /// <summary>Renames an unreadable file, never over an earlier one, and gives the new name.</summary>
    public static string SetAside(string path)
    {
        string aside = Enumerable.Range(1, int.MaxValue - 1)
            .Select(number => $"{path}.corrupt-{number}")
            .First(name => !Path.Exists(name));
        File.Move(path, aside);
        return aside;
    }
}
