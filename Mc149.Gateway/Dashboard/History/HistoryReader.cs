using Mc149.Gateway.Dashboard.Model;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>One request's view of the history. It reads in pages, so a slow client keeps no transaction open.</summary>
internal sealed class HistoryReader : IDisposable
{
    private const int PageRows = 8000;
    private const int MostEvents = 1000;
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

    /// <summary>The positions nearest to a moment: the last up to it, and the first after it.</summary>
    public (PositionReport? Before, PositionReport? After) Around(long gateway, long unixMs)
    {
        PositionReport? Nearest(string side, string order) => database.Rows(
            row => (PositionReport?)Schema.PositionIn(row),
            $"SELECT {Schema.PositionColumns} FROM positions WHERE gateway = $1 AND time {side} $2 UNION ALL "
            + $"SELECT {Schema.PositionColumns} FROM inbox WHERE gateway = $1 AND time {side} $2 ORDER BY time "
            + $"{order} LIMIT 1",
            gateway,
            unixMs).FirstOrDefault();
        return (Nearest("<=", "DESC"), Nearest(">", "ASC"));
    }

    /// <summary>
    /// The episodes that overlap a period, of one gateway or of all, the newest first.
    /// Of a period with very many, only the newest are read.
    /// </summary>
    public (List<Episode> Episodes, bool HasMore) Episodes(long? gateway, Period period, string? alarm = null)
    {
        string filter = (gateway == null ? "" : "gateway = $1 AND ") + (alarm == null ? "" : "alarm = $4 AND ");
        List<EventEntry> Events(string order, string rest, long fromMs) => database.Rows(
            row => new EventEntry(row.GetString(5), Schema.EventIn(row)),
            $"SELECT {Schema.EventColumns}, name, {order} FROM events CROSS JOIN gateways ON id = gateway WHERE "
            + $"{filter}{rest}",
            gateway, fromMs, period.ToMs, alarm);

        List<EventEntry> events =
            Events("0", $"time BETWEEN $2 AND $3 ORDER BY time DESC LIMIT {MostEvents}", period.FromMs);
        bool hasMore = events.Count == MostEvents;
        long firstMs = hasMore ? events[^1].Event.UnixMs : period.FromMs;
        events.AddRange(Events($"max({Schema.EventOrder})", "time < $2 GROUP BY gateway, alarm", firstMs));
        events.AddRange(Events($"min({Schema.EventOrder})", "time > $3 GROUP BY gateway, alarm", firstMs));
        return ([.. Episode.Pair(events).Where(
            one => one.Overlaps(period with { FromMs = firstMs })).Reverse()], hasMore);
    }

    public List<Episode> Holes(long gateway, Period period) => Episodes(gateway, period, EventReport.Hole).Episodes;

    public void Dispose() => database.Dispose();

    private static long? NumberIn(SqliteDataReader row) => row.IsDBNull(0) ? null : row.GetInt64(0);
}
