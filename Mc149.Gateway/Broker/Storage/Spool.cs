using Mc149.Gateway.Broker.Delivery;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Broker.Storage;

/// <summary>
/// Payloads in a SQLite file, oldest first. Any damage that it finds is an <see cref="InvalidDataException"/>.
/// </summary>
internal sealed class Spool : IDisposable
{
    private const int FormatVersion = 2;
    private const int IdsPerDelete = 500;
    private const string FirstIdSql = "SELECT coalesce(min(id), 0) FROM positions";

    private readonly string path;
    private readonly SqliteConnection database;
    private readonly long version;

    /// <param name="path">The file, which is made if need be.</param>
    /// <param name="isReadOnly">For a disk that cannot be written.</param>
    /// <param name="expected">The tally from beside it.</param>
    public Spool(string path, bool isReadOnly = false, SpoolTally? expected = null)
    {
        this.path = path;
        IsReadOnly = isReadOnly;
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);

        // SQLite would wait for ever to open a pipe. Nothing but a plain file can hold any of the spool.
        foreach (string beside in Array.ConvertAll(["-journal", "-wal", "-shm"], ending => path + ending))
        {
            if (FileStatus.Of(beside) is { IsPlainFile: false })
            {
                DurableFile.SetAside(beside);
            }
        }

        // SQLite would take it for new, and delete the log.
        if (new FileInfo(path) is { Exists: true, Length: 0 }
            && new FileInfo(path + "-wal") is { Exists: true, Length: > 0 })
        {
            throw new InvalidDataException("it is empty");
        }

        database = isReadOnly ? Sqlite.OnReadOnlyDisk(path) : Sqlite.At(path);
        try
        {
            database.Open();
            database.Run("PRAGMA locking_mode = EXCLUSIVE; PRAGMA cache_size = -256");
            version = database.VersionUpTo(FormatVersion);
            Tally = version == 0 ? default : version == 1 ? TallyOfFormat1() : ReadTally();
            if (expected?.Commits >= Tally.Commits && expected != Tally)
            {
                throw new InvalidDataException("it has lost rows");
            }

            if (!isReadOnly)
            {
                version = Prepare();
            }
        }
        catch
        {
            database.CloseAsItIs();
            throw;
        }
    }

    public bool IsReadOnly { get; }

    public SpoolTally Tally { get; private set; }

    /// <summary>
    /// Deletes some rows and adds others, all or none, in one write. A row that is there already stays.
    /// </summary>
    public void Write(IEnumerable<long> deleted, IEnumerable<SpoolRow> added)
    {
        using SqliteTransaction transaction = database.BeginTransaction();
        long count = Tally.Count - deleted.Chunk(IdsPerDelete).Sum(Delete);
        long lastId = Tally.LastId;
        using SqliteCommand insert =
            database.Command("INSERT OR IGNORE INTO positions VALUES ($1, $2, $3)", new object?[3]);
        foreach ((long id, byte[] payload) in added)
        {
            insert.Parameters[0].Value = id;
            insert.Parameters[1].Value = payload;
            insert.Parameters[2].Value = RowSeal.Of(id, payload);
            count += insert.ExecuteNonQuery();
            lastId = Math.Max(lastId, id);
        }

        Commit(transaction, Tally with { Count = count, LastId = lastId });
    }

    /// <summary>Drops the oldest until the file is within its limit.</summary>
    public (long Rows, long ThroughId) Trim(long maxBytes)
    {
        if (database.UsedBytes() <= maxBytes)
        {
            return (0, 0);
        }

        using SqliteTransaction transaction = database.BeginTransaction();
        (long Rows, long ThroughId) lost = (0, 0);
        while (database.Number(FirstIdSql) > 0 && database.UsedBytes() > maxBytes)
        {
            string oldest = $"SELECT id FROM positions ORDER BY id LIMIT {Math.Clamp(Tally.Count / 100, 1, 1000)}";
            lost.ThroughId = database.Number($"SELECT max(id) FROM ({oldest})");
            lost.Rows += database.Run($"DELETE FROM positions WHERE id <= {lost.ThroughId}");
        }

        Commit(transaction, Tally with { Count = Tally.Count - lost.Rows });
        return lost;
    }

    /// <summary>Oldest first, read as they are asked for. At the end, the rows are counted.</summary>
    public IEnumerable<SpoolRow> After(long id)
    {
        string columns = $"id, CAST(payload AS BLOB), {(version == 1 ? "NULL" : "seal")}";
        using (SqliteCommand select = database.Command(
            $"SELECT {columns} FROM positions WHERE id > $1 ORDER BY id", id))
        using (SqliteDataReader rows = select.ExecuteReader())
        {
            while (rows.Read())
            {
                var row = new SpoolRow(rows.GetInt64(0), (byte[])rows.GetValue(1));
                bool isWhole = row.Id <= Tally.UnsealedThroughId
                    || (rows.GetValue(2) is byte[] seal && seal.SequenceEqual(RowSeal.Of(row.Id, row.Payload)));
                yield return isWhole && row.Id > id ? row : throw new InvalidDataException("a row fails its checksum");
                id = row.Id;
            }
        }

        if (version > 1 && database.Number("SELECT count(*) FROM positions") != Tally.Count)
        {
            throw new InvalidDataException("rows are missing");
        }
    }

    public void Dispose() => database.Dispose();

    /// <summary>Leaves the files as they are, for a salvage.</summary>
    public void Abandon() => database.CloseAsItIs();

    private long Prepare()
    {
        // For the card's sake: a write rewrites whole pages,
        // and a log that keeps its size needs no word to the file system's journal.
        database.Run("PRAGMA page_size = 1024; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL");
        database.Run("PRAGMA wal_autocheckpoint = 200; PRAGMA journal_size_limit = 1048576");
        if (version < FormatVersion)
        {
            using SqliteTransaction transaction = database.BeginTransaction();
            database.Run(version == 0
                ? "CREATE TABLE positions (id INTEGER PRIMARY KEY, payload BLOB NOT NULL, seal BLOB)"
                : "ALTER TABLE positions ADD COLUMN seal BLOB; DROP TABLE IF EXISTS holes");
            database.Run(
                "CREATE TABLE tally (commits, count, first, last, unsealed); INSERT INTO tally VALUES (0, 0, 0, 0, 0)");
            database.Run($"PRAGMA user_version = {FormatVersion}");
            Commit(transaction, Tally, isBeside: version == 1);
        }

        return FormatVersion;
    }

    private SpoolTally TallyOfFormat1()
    {
        long lastId = database.Number("SELECT coalesce(max(id), 0) FROM positions");
        return new(0, database.Number("SELECT count(*) FROM positions"), database.Number(FirstIdSql), lastId, lastId);
    }

    private SpoolTally ReadTally() => database.Rows(
        row => new SpoolTally(row.GetInt64(0), row.GetInt64(1), row.GetInt64(2), row.GetInt64(3), row.GetInt64(4)),
        "SELECT * FROM tally WHERE commits + count + first + last + unsealed IS NOT NULL") is [SpoolTally tally]
        ? tally
        : throw new InvalidDataException("its tally is missing");

    private void Commit(SqliteTransaction transaction, SpoolTally tally, bool isBeside = true)
    {
        tally = tally with { Commits = tally.Commits + 1, FirstId = database.Number(FirstIdSql) };
        database.Run(
            "UPDATE tally SET commits = $1, count = $2, first = $3, last = $4, unsealed = $5",
            tally.Commits, tally.Count, tally.FirstId, tally.LastId, tally.UnsealedThroughId);
        transaction.Commit();
        Tally = tally;
        if (isBeside)
        {
            tally.WriteBeside(path);
        }
    }

    private int Delete(long[] ids) => database.Run($"DELETE FROM positions WHERE id IN ({string.Join(',', ids)})");
}
