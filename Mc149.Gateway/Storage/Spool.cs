using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Storage;

/// <summary>Positions in a SQLite file, oldest first. Ids run without gaps, so counting costs nothing.</summary>
internal sealed class Spool : IDisposable
{
    public const int FormatVersion = 1;

    private const int Corrupt = 11;
    private const int NotADatabase = 26;

    private readonly SqliteConnection database;
    private readonly long maxBytes;
    private long nextId;
    private long deletedBeforeId;

    // The bundled library lies beside the program. Where the binary stands alone, as in the package, the system's serves.
    static Spool() => NativeLibrary.SetDllImportResolver(
        typeof(SQLitePCL.SQLite3Provider_e_sqlite3).Assembly,
        (name, assembly, places) => NativeLibrary.TryLoad(name, assembly, places, out nint handle) || NativeLibrary.TryLoad("libsqlite3.so.0", out handle) ? handle : 0);

    public Spool(string path, long maxBytes)
    {
        this.maxBytes = maxBytes;
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        database = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false, DefaultTimeout = 1 }.ToString());
        try
        {
            database.Open();
            Run("PRAGMA locking_mode = EXCLUSIVE");
            long version = Number("PRAGMA user_version");
            if (version != FormatVersion && (version != 0 || Number("SELECT count(*) FROM sqlite_master") > 0))
            {
                throw new InvalidDataException($"its format version is {version}, and this program reads {FormatVersion}");
            }

            Run("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 64; PRAGMA journal_size_limit = 262144; PRAGMA cache_size = -256");
            if (version == 0)
            {
                Run($"BEGIN; CREATE TABLE positions (id INTEGER PRIMARY KEY, payload BLOB NOT NULL); PRAGMA user_version = {FormatVersion}; COMMIT");
            }

            FirstId = deletedBeforeId = Number("SELECT coalesce(min(id), 1) FROM positions");
            nextId = Number("SELECT coalesce(max(id), 0) + 1 FROM positions");
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    /// <summary>The oldest position that is not yet delivered.</summary>
    public long FirstId { get; private set; }

    public long Count => nextId - FirstId;

    /// <summary>Whether the error is in the file, rather than in the disk around it.</summary>
    public static bool IsDamage(Exception failure) => failure is InvalidDataException or InvalidCastException or SqliteException { SqliteErrorCode: 1 or Corrupt or NotADatabase };

    /// <summary>Stores all or none, in one write.</summary>
    public void Append(IEnumerable<byte[]> payloads)
    {
        using SqliteTransaction transaction = database.BeginTransaction();
        using SqliteCommand insert = database.CreateCommand();
        insert.CommandText = "INSERT INTO positions VALUES ($id, $payload)";
        SqliteParameter id = insert.Parameters.Add("$id", SqliteType.Integer);
        SqliteParameter payload = insert.Parameters.Add("$payload", SqliteType.Blob);
        long next = nextId;
        foreach (byte[] bytes in payloads)
        {
            (id.Value, payload.Value) = (next++, bytes);
            insert.ExecuteNonQuery();
        }

        transaction.Commit();
        nextId = next;
    }

    /// <summary>Drops the oldest until the file is within its limit, and gives their count.</summary>
    public long Trim()
    {
        long firstBefore = FirstId;
        while (Count > 0 && Number("SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size") > maxBytes)
        {
            FirstId += deletedBeforeId < FirstId ? 0 : Math.Clamp(Count / 100, 1, 1000);
            DeleteDelivered();
        }

        return FirstId - firstBefore;
    }

    /// <summary>The oldest positions, and the id that follows them.</summary>
    public (List<byte[]> Payloads, long EndId) Oldest(int count)
    {
        using SqliteCommand select = database.CreateCommand();
        select.CommandText = $"SELECT id, payload FROM positions WHERE id >= {FirstId} ORDER BY id LIMIT {count}";
        using SqliteDataReader rows = select.ExecuteReader();
        var payloads = new List<byte[]>();
        long endId = nextId;
        while (rows.Read())
        {
            endId = rows.GetInt64(0) + 1;
            payloads.Add((byte[])rows.GetValue(1));
        }

        return (payloads, endId);
    }

    /// <summary>Notes a delivery in memory only, so that it works on a full disk too.</summary>
    public void MarkDelivered(long endId) => FirstId = Math.Max(FirstId, endId);

    public void DeleteDelivered()
    {
        if (deletedBeforeId < FirstId)
        {
            Run($"DELETE FROM positions WHERE id < {FirstId}");
            deletedBeforeId = FirstId;
        }
    }

    public void Dispose() => database.Dispose();

    private void Run(string sql)
    {
        using SqliteCommand command = database.CreateCommand();
        command.CommandText = sql;
        command.ExecuteNonQuery();
    }

    private long Number(string sql)
    {
        using SqliteCommand command = database.CreateCommand();
        command.CommandText = sql;
        return (long)command.ExecuteScalar()!;
    }
}
