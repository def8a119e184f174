using Microsoft.Win32.SafeHandles;

namespace Mc149.Gateway.Platform;

/// <summary>File operations that hold across a power cut.</summary>
internal static class DurableFile
{
    private const int SetAsideMs = 1000;

    /// <summary>Null if there is no such file.</summary>
    /// <exception cref="UnauthorizedAccessException">This user may not read it, or its folder.</exception>
    /// <exception cref="IOException">
    /// It cannot be read, is too large, or is no plain file. Opening a pipe would wait for ever.
    /// </exception>
    public static byte[]? Read(string path, int mostBytes)
    {
        if (FileStatus.Of(path) is not { } status)
        {
            if (Libc.LastError == Errno.AccessDenied)
            {
                throw new UnauthorizedAccessException(Libc.Describe(Errno.AccessDenied));
            }

            return Path.Exists(path) ? throw new IOException("it is a link that leads to no file") : null;
        }

        if (!status.IsPlainFile)
        {
            throw new IOException("it is no plain file");
        }

        return new FileInfo(path).Length <= mostBytes
            ? File.ReadAllBytes(path)
            : throw new IOException($"it is longer than {mostBytes} bytes");
    }

    /// <summary>Afterwards the file is whole, old or new, whenever the power fails.</summary>
    public static void Replace(string path, ReadOnlySpan<byte> bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        string temporary = path + ".new";
        File.Delete(temporary);
        try
        {
            Write(temporary, FileMode.Create, bytes, 0);
            File.Move(temporary, path, overwrite: true);
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            // Half a file would take the last room on a card.
            Writability.TryDelete(temporary);
            throw;
        }

        SyncFolderOf(path);
    }

    /// <summary>
    /// Writes over a part of a file. That needs no new room, and wears a card far less than a new file does.
    /// But a power cut may leave it half done.
    /// </summary>
    public static void Overwrite(string path, ReadOnlySpan<byte> bytes, long at = 0) =>
        Write(path, FileMode.Open, bytes, at);

    /// <summary>A new name is safe only once its folder is written too.</summary>
    public static void SyncFolderOf(string path)
    {
        using var folder = new Device(Libc.Open(Path.GetDirectoryName(path)!, Libc.ReadOnly | Libc.CloseOnExec));
        _ = Libc.Fsync(folder.Descriptor);
    }

    /// <summary>A free name under which to keep a file that cannot be used.</summary>
    public static string AsideNameOf(string path) => Enumerable.Range(1, int.MaxValue - 1)
        .Select(number => $"{path}.corrupt-{number}")
        .First(name => !Path.Exists(name));

    /// <summary>Renames an unreadable file, never over an earlier one, and gives the new name.</summary>
    public static string SetAside(string path)
    {
        string aside = AsideNameOf(path);
        if (Directory.Exists(path))
        {
            Directory.Move(path, aside);
        }
        else
        {
            File.Move(path, aside);
        }

        return aside;
    }

    /// <summary>Gives a sentence with the new name, after a space; nothing if the disk refuses or hangs.</summary>
    public static string TrySetAside(string path)
    {
        string sentence = $" It is kept as {AsideNameOf(path)}.";
        return SlowCall.Within(SetAsideMs, () => Failures.OfFileWork(() => SetAside(path)) == null, false)
            ? sentence
            : "";
    }

    private static void Write(string path, FileMode mode, ReadOnlySpan<byte> bytes, long at)
    {
        using SafeFileHandle file = File.OpenHandle(path, mode, FileAccess.Write, FileShare.ReadWrite);
        RandomAccess.Write(file, bytes, at);
        if (Libc.SyncData((int)file.DangerousGetHandle()) < 0)
        {
            throw new IOException(Libc.Describe(Libc.LastError));
        }
    }
}
