namespace Mc149.Gateway.Files.Rinex;

/// <summary>
/// A file whose header is known only at the end. The body waits on disk, and the name appears only when all is written.
/// </summary>
internal sealed class RinexFile(string path) : IDisposable
{
    private readonly StreamWriter body = new(ScratchFile.Create(path + ".body", bufferBytes: 1 << 16), Encoding.ASCII);

    public void Write(string text) => body.Write(text);

    public void Complete(string header)
    {
        body.Flush();
        body.BaseStream.Position = 0;
        using (FileStream whole = File.Create(path + ".part"))
        {
            whole.Write(Encoding.ASCII.GetBytes(header + RinexText.Header("", "END OF HEADER")));
            body.BaseStream.CopyTo(whole);
        }

        File.Move(path + ".part", path, overwrite: true);
    }

    public void Dispose() => body.Dispose();
}
