using System.Runtime.InteropServices;

namespace Mc149.Gateway.Broker.Storage;

/// <summary>
/// What a spool holds after a commit. It is kept in the spool and again in a file beside it, so that rows cannot vanish
/// unnoticed. That file is not synced: after a power cut it may be the older of the two, and then says nothing.
/// </summary>
/// <param name="Commits">How many there have been.</param>
/// <param name="Count">Of the rows.</param>
/// <param name="FirstId">No row has a lower id.</param>
/// <param name="LastId">No row has had a higher one.</param>
/// <param name="UnsealedThroughId">Rows up to this one were written in format 1, without a seal.</param>
internal readonly record struct SpoolTally(long Commits, long Count, long FirstId, long LastId, long UnsealedThroughId)
{
    private const long FormatVersion = 1;

    public static string PathBeside(string spoolPath) => spoolPath + "-tally";

    public static SpoolTally? ReadBeside(string spoolPath)
    {
        byte[] bytes = DurableFile.Read(PathBeside(spoolPath), mostBytes: 1 << 20) ?? [];
        Span<long> fields = MemoryMarshal.Cast<byte, long>(bytes.AsSpan());
        return fields is [FormatVersion, long commits, long count, long first, long last, long unsealed, long sum]
            && sum == RowSeal.Checksum(bytes.AsSpan(..^sizeof(long)))
            ? new SpoolTally(commits, count, first, last, unsealed)
            : null;
    }

    public void WriteBeside(string spoolPath)
    {
        Span<long> fields = [FormatVersion, Commits, Count, FirstId, LastId, UnsealedThroughId, 0];
        fields[^1] = RowSeal.Checksum(MemoryMarshal.AsBytes(fields[..^1]));
        try
        {
            using var file = File.OpenHandle(PathBeside(spoolPath), FileMode.OpenOrCreate, FileAccess.Write);
            RandomAccess.Write(file, MemoryMarshal.AsBytes(fields), 0);
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            // The rows are safe, and an older tally does no harm.
        }
    }
}
