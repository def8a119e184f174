namespace Mc149.Gateway.Service.State;

/// <summary>
/// One of the two files that hold the state: a line of <see cref="SealedJson"/>, and then empty lines as room to grow.
/// It is written over in place, so a save costs the card one block, and still works when the card is full.
/// </summary>
internal sealed class StateCopy(string path)
{
    // Room for some 150 events that no spool can take.
    private const int RoomBytes = 32_768;
    private const int MostBytes = 64 << 20;
    private const byte Padding = (byte)'\n';

    // How much of the file may be other than padding. Null until this run has written all of it.
    private int? usedBytes;

    public string FilePath => path;

    /// <summary>
    /// The state, if it is whole, and what is wrong with the file, if anything. A missing file gives neither.
    /// </summary>
    public (GatewayState? State, string? Damage) Read()
    {
        try
        {
            if (DurableFile.Read(path, MostBytes) is not { } bytes)
            {
                return (null, null);
            }

            int lineBytes = bytes.AsSpan().IndexOf(Padding) + 1;
            GatewayState state = SealedJson.Read(bytes.AsMemory(0, lineBytes), StateJson.Default.GatewayState);
            bool isPadded = bytes.Length % RoomBytes == 0 && !bytes.AsSpan(lineBytes).ContainsAnyExcept(Padding);
            return (state, isPadded ? null : "its end is cut off or garbled");
        }
        catch (Exception failure) when (Failures.IsFileError(failure) || failure is InvalidDataException)
        {
            return (null, Failures.Cause(failure));
        }
    }

    /// <summary>Returns once the line is on the card.</summary>
    public void Write(byte[] line)
    {
        int neededBytes = (line.Length + RoomBytes - 1) / RoomBytes * RoomBytes;
        int dirtyBytes = Math.Max(usedBytes ?? neededBytes, line.Length);
        usedBytes = null;
        bool isOverwritten = FileStatus.Of(path) is { IsPlainFile: true }
            && new FileInfo(path).Length == neededBytes
            && Failures.OfFileWork(() => DurableFile.Overwrite(path, Padded(line, dirtyBytes))) == null;
        if (!isOverwritten)
        {
            DurableFile.Replace(path, Padded(line, neededBytes));
        }

        usedBytes = line.Length;
    }

    private static byte[] Padded(byte[] line, int length)
    {
        byte[] bytes = new byte[length];
        line.CopyTo(bytes, 0);
        bytes.AsSpan(line.Length).Fill(Padding);
        return bytes;
    }
}
