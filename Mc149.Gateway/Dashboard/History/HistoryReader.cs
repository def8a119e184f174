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

    public Surroundings Around(long gateway, long unixMs)
    {
        List<PositionReport?> Nearest(string side, string order) => database.Rows(
            row => (PositionReport?)Schema.PositionIn(row),
            $"SELECT {Schema.PositionColumns} FROM positions WHERE gateway = $1 AND time {side} $2 UNION "
            + $"SELECT {Schema.PositionColumns} FROM inbox WHERE gateway = $1 AND time {side} $2 ORDER BY time "
            + $"{order} LIMIT 2",
            gateway,
            unixMs);
        static long? StepMs(List<PositionReport?> two) =>
            two is [{ UnixMs: { } one }, { UnixMs: { } other }] ? Math.Abs(one - other) : null;

        List<PositionReport?> before = Nearest("<=", "DESC");
        List<PositionReport?> after = Nearest(">", "ASC");
        long usualStepMs = new[] { StepMs(before), StepMs(after) }.Min() ?? 0;
        return new Surroundings(before.FirstOrDefault(), after.FirstOrDefault(), usualStepMs);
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

    public ClockTable Clock(long gateway) => new(database, gateway);

    /// <summary>The gateways that have rows in a table.</summary>
    public List<(long Id, string Name)> GatewaysIn(string table) => database.Rows(
        row => (row.GetInt64(0), row.GetString(1)),
        $"SELECT id, name FROM gateways WHERE EXISTS (SELECT 1 FROM {table} WHERE gateway = id) ORDER BY name");

    /// <summary>The events in a period, and of each kind and zone the last before it and the first after it.</summary>
    public List<TravelReport> Travel(long gateway, Period period)
    {
        const string Rows = $"SELECT {Schema.TravelColumns}";
        const string Query = $"""
            {Rows}, max(time) FROM travel WHERE gateway = $1 AND time < $2 GROUP BY event, zone UNION ALL
            {Rows}, 0 FROM travel {InRange} UNION ALL
            {Rows}, min(time) FROM travel WHERE gateway = $1 AND time > $3 GROUP BY event, zone ORDER BY time
            """;
        return database.Rows(Schema.TravelIn, Query, gateway, period.FromMs, period.ToMs);
    }

    public List<Episode> Holes(long gateway, Period period) => Episodes(gateway, period, EventReport.Hole).Episodes;

    public void Dispose() => database.Dispose();

    private static long? NumberIn(SqliteDataReader row) => row.IsDBNull(0) ? null : row.GetInt64(0);
}
