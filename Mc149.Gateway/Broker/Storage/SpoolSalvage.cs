using Mc149.Gateway.Broker.Delivery;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Broker.Storage;

/// <summary>Finds the rows that are still whole in a damaged spool.</summary>
internal static class SpoolSalvage
{
    // More ids than a run of damaged pages holds.
    private const int MostFailedReads = 2000;

    /// <summary>In any order, and perhaps more than once.</summary>
    public static IEnumerable<SpoolRow> Rows(string path, SpoolTally? tally)
    {
        IEnumerable<SpoolRow> found = new[] { path, path + "-wal" }.Where(File.Exists).SelectMany(RowSeal.Find);

        // Rows that were delivered linger in free pages.
        return found.Concat(Unsealed(path, tally)).Where(
            row => tally is not { } known || (known.Count > 0 && row.Id >= known.FirstId));
    }

    // Rows of format 1 can be found only through SQLite: past each error, it is asked again from the next id.
    private static IEnumerable<SpoolRow> Unsealed(string path, SpoolTally? tally)
    {
        using SqliteConnection database = Sqlite.OnReadOnlyDisk(path);
        long throughId = Try(() =>
        {
            database.Open();

            // With the second, SQLite reads a file that is cut short.
            database.Run("PRAGMA locking_mode = EXCLUSIVE; PRAGMA writable_schema = ON");
            return tally?.UnsealedThroughId ?? (database.Number("PRAGMA user_version") == 1 ? long.MaxValue : 0);
        });
        const string Next = "SELECT id, CAST(payload AS BLOB) FROM positions WHERE id > $1 ORDER BY id LIMIT 1";
        for (long id = 0, failures = 0; id < throughId && failures < MostFailedReads;)
        {
            List<SpoolRow>? next =
                Try(() => database.Rows(row => new SpoolRow(row.GetInt64(0), (byte[])row.GetValue(1)), Next, id));
            if (next is [])
            {
                yield break;
            }

            bool isWhole = next is [{ Payload: [(byte)'{', .., (byte)'}'] } row] && row.Id > id
                && !row.Payload.Contains((byte)0);
            id = isWhole ? next![0].Id : id + 1;
            failures = isWhole ? 0 : failures + 1;
            if (isWhole && id <= throughId)
            {
                yield return next![0];
            }
        }
    }

    private static T? Try<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (failure is SqliteException || Sqlite.IsDamage(failure))
        {
            return default;
        }
    }
}
