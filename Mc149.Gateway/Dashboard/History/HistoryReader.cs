using Mc149.Gateway.Dashboard.Model;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>One request's view of the history. It reads in pages, so a slow client keeps no transaction open.</summary>
internal sealed class HistoryReader : IDisposable
{
    private const int PageRows = 8000;
    private const string InRange = "WHERE gateway = $1 AND time BETWEEN $2 AND $3";

    private readonly SqliteConnection database;

    public HistoryReader(string path)
    {
        database = Sqlite.At(path, SqliteOpenMode.ReadOnly);
        database.Open();
    }

    public long? Find(string gateway) =>
        database.Rows(NumberIn, "SELECT id FROM gateways WHERE name = $1", gateway).FirstOrDefault();

    /// <summary>From the first position in a period to the last; null if there is none.</summary>
    public Period? Extent(long gateway, Period period)
    {
        const string Ends = $"""
            SELECT min(time) FROM positions {InRange} UNION ALL SELECT max(time) FROM positions {InRange}
            UNION ALL SELECT min(time) FROM inbox {InRange} UNION ALL SELECT max(time) FROM inbox {InRange}
            """;
        List<long?> times = database.Rows(NumberIn, Ends, gateway, period.FromMs, period.ToMs);
        return (times.Min(), times.Max()) is (long first, long last) ? new Period(first, last) : null;
    }

    /// <summary>Each once, in order of time.</summary>
    public IEnumerable<PositionReport> Positions(long gateway, Period period)
    {
        const string Query = $"""
            SELECT {Schema.PositionColumns} FROM positions {InRange} AND (time, fix) > ($2, $4)
            UNION ALL SELECT {Schema.PositionColumns} FROM inbox {InRange} AND (time, fix) > ($2, $4)
            ORDER BY time, fix LIMIT $5
            """;
        (long UnixMs, int Fix) last = (period.FromMs, -1);
        for (int count = PageRows; count == PageRows;)
        {
            List<PositionReport> page =
                database.Rows(Schema.PositionIn, Query, gateway, last.UnixMs, period.ToMs, last.Fix, PageRows);
            count = page.Count;
            foreach (PositionReport position in page)
            {
                (long, int) key = (position.UnixMs!.Value, Array.IndexOf(PositionReport.Fixes, position.Fix));
                if (key != last)
                {
                    last = key;
                    yield return position;
                }
            }
        }
    }

    /// <summary>The newest first, of one gateway or of all.</summary>
    public List<EventEntry> Events(long? gateway, Period period, int most)
    {
        string filter = gateway == null ? "WHERE time BETWEEN $2 AND $3" : InRange;
        string query = $"""
            SELECT name, time, alarm, raised, estimated FROM events CROSS JOIN gateways ON id = gateway
            {filter} ORDER BY time DESC, events.rowid DESC LIMIT $4
            """;
        return database.Rows(EventIn, query, gateway, period.FromMs, period.ToMs, most);
    }

    public void Dispose() => database.Dispose();

    private static long? NumberIn(SqliteDataReader row) => row.IsDBNull(0) ? null : row.GetInt64(0);

    private static EventEntry EventIn(SqliteDataReader row)
    {
        long unixMs = Schema.Time(row.GetInt64(1));
        var report = new EventReport(unixMs, row.GetString(2), row.GetBoolean(3), row.GetBoolean(4));
        return new EventEntry(row.GetString(0), report);
    }
}
