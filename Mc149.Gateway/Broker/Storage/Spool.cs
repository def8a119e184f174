using Mc149.Gateway.Broker.Delivery;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Broker.Storage;

/// <summary>
/// Positions in a SQLite file, oldest first. Counting rows would read the whole file,
/// so the count is the span of their ids less the holes in it, whose number is noted when there are any.
/// </summary>
internal sealed class Spool : IDisposable
{
    public const int FormatVersion = 1;

    private const int CheaplyCounted = 2000;
    private const int IdsPerDelete = 500;

    private readonly SqliteConnection database;
    private readonly long maxBytes;
    private long holes;

    public Spool(string path, long maxBytes, long idsAfter = 0)
    {
        this.maxBytes = maxBytes;
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        database = Sqlite.At(path);
        try
        {
            database.Open();
            database.Run("PRAGMA locking_mode = EXCLUSIVE");
            bool isNew = database.IsNew(FormatVersion);

            // For the card's sake: a write rewrites whole pages,
            // and a log that keeps its size needs no word to the file system's journal.
            database.Run(
                "PRAGMA page_size = 1024; PRAGMA journal_mode = WAL; "
                + "PRAGMA wal_autocheckpoint = 200; PRAGMA journal_size_limit = 1048576");
            database.Run("PRAGMA synchronous = FULL; PRAGMA cache_size = -256");
            if (isNew)
            {
                database.Run(
                    "BEGIN; CREATE TABLE positions (id INTEGER PRIMARY KEY, payload BLOB NOT NULL); "
                    + $"PRAGMA user_version = {FormatVersion}; COMMIT");
            }

            bool notesHoles = database.Number("SELECT count(*) FROM sqlite_master WHERE name = 'holes'") > 0;
            holes = notesHoles ? database.Number("SELECT coalesce(max(count), 0) FROM holes") : 0;
            LastId = Math.Max(idsAfter, database.Number("SELECT coalesce(max(id), 0) FROM positions"));
            Count = Span() is > 0 and long span ? Math.Max(1, span - holes) : 0;
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    public long LastId { get; private set; }

    public long Count { get; private set; }

    /// <summary>Deletes some rows and appends others, all or none, in one write.</summary>
    public void Write(IEnumerable<long> deleted, IEnumerable<byte[]> payloads)
    {
        using SqliteTransaction transaction = database.BeginTransaction();
        long count = Count - deleted.Chunk(IdsPerDelete).Sum(Delete);
        using SqliteCommand insert = database.CreateCommand();
        insert.CommandText = "INSERT INTO positions VALUES ($id, $payload)";
        SqliteParameter id = insert.Parameters.Add("$id", SqliteType.Integer);
        SqliteParameter payload = insert.Parameters.Add("$payload", SqliteType.Blob);
        long lastId = LastId;
        foreach (byte[] bytes in payloads)
        {
            (id.Value, payload.Value) = (++lastId, bytes);
            count += insert.ExecuteNonQuery();
        }

        Commit(transaction, count);
        LastId = lastId;
    }

    /// <summary>Drops the oldest until the file is within its limit.</summary>
    public (long Rows, long ThroughId) Trim()
    {
        if (database.UsedBytes() <= maxBytes)
        {
            return (0, 0);
        }

        using SqliteTransaction transaction = database.BeginTransaction();
        (long Rows, long ThroughId) lost = (0, 0);
        while (Span() > 0 && database.UsedBytes() > maxBytes)
        {
            long batchRows = Math.Clamp(Count / 100, 1, 1000);
            string oldest = $"SELECT id FROM positions ORDER BY id LIMIT {batchRows}";
            lost.ThroughId = database.Number($"SELECT max(id) FROM ({oldest})");
            lost.Rows += database.Run($"DELETE FROM positions WHERE id <= {lost.ThroughId}");
        }

        Commit(transaction, Count - lost.Rows);
        return lost;
    }

    /// <summary>Oldest first, read as they are asked for.</summary>
    public IEnumerable<SpoolRow> After(long id)
    {
        using SqliteCommand select = database.CreateCommand();
        select.CommandText = $"SELECT id, CAST(payload AS BLOB) FROM positions WHERE id > {id} ORDER BY id";
        using SqliteDataReader rows = select.ExecuteReader();
        while (rows.Read())
        {
            yield return new SpoolRow(rows.GetInt64(0), (byte[])rows.GetValue(1));
        }
    }

    public void Dispose() => database.Dispose();

    private void Commit(SqliteTransaction transaction, long count)
    {
        count = Counted(count);
        long newHoles = Span() - count;
        if (newHoles != holes)
        {
            database.Run(
                "CREATE TABLE IF NOT EXISTS holes (count INTEGER); "
                + $"DELETE FROM holes; INSERT INTO holes VALUES ({newHoles})");
        }

        transaction.Commit();
        (Count, holes) = (count, newHoles);
    }

    private int Delete(long[] ids) => database.Run($"DELETE FROM positions WHERE id IN ({string.Join(',', ids)})");

    private long Span() =>
        database.Number("SELECT coalesce((SELECT max(id) FROM positions) - (SELECT min(id) FROM positions) + 1, 0)");

    // A release that notes no holes may have had the file, so a figure that nears zero is checked.
    private long Counted(long figure) =>
        Math.Min(figure, Span()) <= CheaplyCounted ? database.Number("SELECT count(*) FROM positions") : figure;
}
