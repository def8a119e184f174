namespace Mc149.Gateway.Service.State;

/// <summary>What a read of a <see cref="StateCopy"/> gives. A missing file has neither state nor damage.</summary>
/// <param name="State">If it is whole.</param>
/// <param name="Damage">What is wrong with the file.</param>
/// <param name="IsDenied">Whether that is only that this user may not read it.</param>
/// <param name="IsNew">Whether the state differs from the last that was read from the file or written to it.</param>
internal sealed record CopyContent(GatewayState? State, string? Damage, bool IsDenied = false, bool IsNew = false);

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

    private FileStatus? lastStatus;
    private byte[] lastLine = [];

    public string FilePath => path;

    /// <summary>Whether the next write sets the present file aside first.</summary>
    public bool IsToBeKept { get; set; }

    /// <summary>Whether something else has touched the file since it was last read or written.</summary>
    public bool HasChanged => StatusOf(path) != lastStatus;

    public CopyContent Read()
    {
        lastStatus = StatusOf(path);
        usedBytes = null;
        try
        {
            if (DurableFile.Read(path, MostBytes) is not { } bytes)
            {
                return new CopyContent(null, null);
            }

            byte[] line = bytes[..(bytes.AsSpan().IndexOf(Padding) + 1)];
            GatewayState state = SealedJson.Read(line, StateJson.Default.GatewayState);
            bool isPadded = bytes.Length % RoomBytes == 0 && !bytes.AsSpan(line.Length).ContainsAnyExcept(Padding);
            bool isNew = !line.AsSpan().SequenceEqual(lastLine);
            lastLine = line;
            return new CopyContent(state, isPadded ? null : "its end is cut off or garbled", IsNew: isNew);
        }
        catch (Exception failure) when (Failures.IsFileError(failure) || failure is InvalidDataException)
        {
            return new CopyContent(null, Failures.Cause(failure), IsDenied: failure is UnauthorizedAccessException);
        }
    }

    /// <summary>Returns once the line is on the card.</summary>
    /// <param name="line">What to write.</param>
    /// <param name="folder">See <see cref="FolderLock.Pinned"/>.</param>
    public void Write(byte[] line, string folder)
    {
        string target = Path.Combine(folder, Path.GetFileName(path));
        try
        {
            if (IsToBeKept && Path.Exists(target))
            {
                DurableFile.SetAside(target);
            }

            IsToBeKept = false;
            WriteLine(line, target);
            lastLine = line;
        }
        finally
        {
            lastStatus = StatusOf(target);
        }
    }

    private static byte[] Padded(byte[] line, int length)
    {
        byte[] bytes = new byte[length];
        line.CopyTo(bytes, 0);
        bytes.AsSpan(line.Length).Fill(Padding);
        return bytes;
    }

    // A read of the file is no change.
    private static FileStatus? StatusOf(string path) =>
        FileStatus.Of(path) is { } status ? status with { ReadUnixNs = 0 } : null;

    private void WriteLine(byte[] line, string target)
    {
        int neededBytes = (line.Length + RoomBytes - 1) / RoomBytes * RoomBytes;
        int dirtyBytes = Math.Max(usedBytes ?? neededBytes, line.Length);
        usedBytes = null;
        bool isOverwritten = FileStatus.Of(target) is { IsPlainFile: true }
            && new FileInfo(target).Length == neededBytes
            && Failures.OfFileWork(() => DurableFile.Overwrite(target, Padded(line, dirtyBytes))) == null;
        if (!isOverwritten)
        {
            DurableFile.Replace(target, Padded(line, neededBytes));
        }

        usedBytes = line.Length;
    }
}
