namespace Mc149.Gateway.Files.Rinex;

/// <summary>
/// Room on disk for what is too large for memory. It has no name, so nothing is left however the program ends.
/// </summary>
internal static class ScratchFile
{
    public static FileStream Create(string path, int bufferBytes)
    {
        var file = new FileStream(path, FileMode.Create, FileAccess.ReadWrite, FileShare.None, bufferBytes);
        File.Delete(path);
        return file;
    }
}
