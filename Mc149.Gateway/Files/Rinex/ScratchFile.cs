namespace Mc149.Gateway.Files.Rinex;

/// <summary>Room on disk for what is too large for memory. The file goes when it is closed.</summary>
internal static class ScratchFile
{
    public static FileStream Create(string path, int bufferBytes) =>
        new(path, FileMode.Create, FileAccess.ReadWrite, FileShare.None, bufferBytes, FileOptions.DeleteOnClose);
}
