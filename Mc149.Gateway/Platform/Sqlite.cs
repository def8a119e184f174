using System.Reflection;
using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Platform;

/// <summary>What the spool and the history both need of SQLite.</summary>
internal static class Sqlite
{
    private const int BadStatement = 1;
    private const int Corrupt = 11;
    private const int TooBig = 18;
    private const int Constraint = 19;
    private const int NotADatabase = 26;

    static Sqlite() =>
        NativeLibrary.SetDllImportResolver(typeof(SQLitePCL.SQLite3Provider_e_sqlite3).Assembly, LoadLibrary);

    /// <summary>Not yet open.</summary>
    public static SqliteConnection At(string path, SqliteOpenMode mode = SqliteOpenMode.ReadWriteCreate)
    {
        var settings = new SqliteConnectionStringBuilder
        {
            DataSource = path,
            Mode = mode,
            Pooling = false,
            DefaultTimeout = 1,
        };
        return new SqliteConnection(settings.ToString());
    }

    /// <summary>Whether the error is in the file, rather than in the disk around it.</summary>
    public static bool IsDamage(Exception failure) =>
        failure is InvalidDataException
            or InvalidCastException
            or ArgumentOutOfRangeException
            or SqliteException { SqliteErrorCode: BadStatement or Corrupt or TooBig or Constraint or NotADatabase };

    /// <summary>
    /// Not yet open. It takes no lock and makes no file, and with locking_mode EXCLUSIVE it reads a log that is there.
    /// </summary>
    public static SqliteConnection OnReadOnlyDisk(string path) =>
        At(
            $"file:{Uri.EscapeDataString(path)}?{(File.Exists(path + "-wal") ? "vfs=unix-none" : "immutable=1")}",
            SqliteOpenMode.ReadOnly);

    /// <summary>Closes it without merging its log, which may be damaged, into it.</summary>
    public static void CloseAsItIs(this SqliteConnection database)
    {
        const int NoCheckpointOnClose = 1006;
        if (database.Handle is { } handle)
        {
            _ = SQLitePCL.raw.sqlite3_db_config(handle, NoCheckpointOnClose, 1, out _);
        }

        database.Dispose();
    }

    /// <summary>The file's format version; 0 if it is still empty.</summary>
    /// <exception cref="InvalidDataException">It is in another format.</exception>
    public static long VersionUpTo(this SqliteConnection database, int newest)
    {
        long version = database.Number("PRAGMA user_version");
        return (version > 0 && version <= newest)
            || (version == 0 && database.Number("SELECT count(*) FROM sqlite_master") == 0)
            ? version
            : throw new InvalidDataException($"its format version is {version}, and this program reads up to {newest}");
    }

    public static long UsedBytes(this SqliteConnection database) => database.Number(
        "SELECT (page_count - freelist_count) * page_size "
        + "FROM pragma_page_count, pragma_freelist_count, pragma_page_size");

    /// <summary>Gives the number of rows that were changed.</summary>
    public static int Run(this SqliteConnection database, string sql, params object?[] values)
    {
        using SqliteCommand command = database.Command(sql, values);
        return command.ExecuteNonQuery();
    }

    public static long Number(this SqliteConnection database, string sql, params object?[] values)
    {
        using SqliteCommand command = database.Command(sql, values);
        return (long)command.ExecuteScalar()!;
    }

    public static List<T> Rows<T>(
        this SqliteConnection database, Func<SqliteDataReader, T> read, string sql, params object?[] values)
    {
        using SqliteCommand command = database.Command(sql, values);
        using SqliteDataReader reader = command.ExecuteReader();
        var rows = new List<T>();
        while (reader.Read())
        {
            rows.Add(read(reader));
        }

        return rows;
    }

    /// <summary>The values stand for $1, $2 and so on.</summary>
    public static SqliteCommand Command(this SqliteConnection database, string sql, params object?[] values)
    {
        SqliteCommand command = database.CreateCommand();
        command.CommandText = sql;
        for (int i = 0; i < values.Length; i++)
        {
            command.Parameters.AddWithValue($"${i + 1}", values[i] ?? DBNull.Value);
        }

        return command;
    }

    /// <summary>Renames an unreadable file with its log, and gives the new name.</summary>
    public static string SetAside(string path)
    {
        string aside = DurableFile.SetAside(path);
        if (File.Exists(path + "-wal"))
        {
            File.Move(path + "-wal", aside + "-wal", overwrite: true);
        }

        File.Delete(path + "-shm");
        return aside;
    }

    // The bundled library lies beside the program.
    // Where the binary stands alone, as in the package, the system's serves.
    private static nint LoadLibrary(string name, Assembly assembly, DllImportSearchPath? places)
    {
        bool isLoaded = NativeLibrary.TryLoad(name, assembly, places, out nint handle)
            || NativeLibrary.TryLoad("libsqlite3.so.0", out handle);
        return isLoaded ? handle : 0;
    }
}
