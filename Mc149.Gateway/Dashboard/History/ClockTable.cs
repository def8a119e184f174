using Mc149.Gateway.Dashboard.Model;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>Stores and reads the record of one gateway's clock.</summary>
internal sealed class ClockTable(SqliteConnection database, long gateway)
{
    private const string Columns = "time, seconds, paired, least, most, mean, rms, holdover, bound, spans";

    // No row is longer than a day, so this takes in each row that touches a period, and its neighbours.
    private const long MarginMs = 2 * 86_400_000L;

    public void Add(ClockRow row, ClockEquipment? equipment)
    {
        // A row may come twice. If the two differ, neither's excursion is lost.
        database.Run(
            "INSERT INTO clock VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11) "
            + "ON CONFLICT DO UPDATE SET least = min(least, $5), most = max(most, $6)",
            gateway, row.UnixMs, row.Seconds, row.Paired, row.MinNs, row.MaxNs, row.MeanNs, row.RmsNs,
            row.Holdover?.Seconds, row.Holdover?.BoundNs, row.Holdover?.SpansText);
        if (equipment != null)
        {
            database.Run(
                "INSERT OR REPLACE INTO clock_equipment VALUES ($1, $2, $3, $4, $5, $6, $7)",
                gateway, row.UnixMs, equipment.Serial, equipment.Firmware, equipment.Version,
                equipment.PulseSource, equipment.DelayNs);
        }
    }

    /// <summary>The rows that begin in a period, in order.</summary>
    public List<ClockRow> Rows(Period period)
    {
        const string Query = $"SELECT {Columns} FROM clock WHERE gateway = $1 AND time BETWEEN $2 AND $3 ORDER BY time";
        using SqliteCommand command = database.Command(Query, gateway, period.FromMs, period.ToMs);
        using SqliteDataReader reader = command.ExecuteReader();

        // The reader's own getters check each value for null first, which doubles the time of a year's rows.
        long At(int column) => SQLitePCL.raw.sqlite3_column_int64(reader.Handle, column);
        var rows = new List<ClockRow>();
        while (reader.Read())
        {
            var row = new ClockRow(Schema.Time(At(0)), At(1), At(2), At(3), At(4), At(5), At(6));
            if (row.Paired < row.Seconds && At(7) > 0)
            {
                (long, long)[] spans = RowHoldover.SpansIn(reader.GetString(9));
                row = row with { Holdover = new RowHoldover(At(7), reader.GetValue(8) as long?, spans) };
            }

            rows.Add(row);
        }

        return rows;
    }

    /// <summary>All that bears on a period. The first row after a silence may say that it was holdover.</summary>
    public List<ClockRow> RowsAround(Period period)
    {
        long toMs = Time("min(time) FROM clock WHERE gateway = $1 AND time > $2", period.ToMs) ?? period.ToMs;
        return Rows(new Period(period.FromMs - MarginMs, toMs + MarginMs));
    }

    /// <summary>The start of the first row that has an offset.</summary>
    public long? FirstLockMs() => Time("time FROM clock WHERE gateway = $1 AND paired > $2 ORDER BY time LIMIT 1", 0);

    /// <summary>
    /// The newest row. One dated in the future counts only if the rows lead up to it without a gap, or if all rows
    /// are in the future. In those cases it is this host's clock that is behind.
    /// </summary>
    public ClockRow? Newest(long nowUnixMs)
    {
        const string Latest = "max(time) FROM clock WHERE gateway = $1 AND time <= $2";
        long reachMs = nowUnixMs + GatewayRow.ClockErrorMs;
        if ((Time(Latest, reachMs) ?? Time(Latest, Period.LatestMs)) is not { } fromMs)
        {
            return null;
        }

        List<ClockRow> rows = Rows(new Period(fromMs, Period.LatestMs));
        ClockRow newest = rows[0];
        foreach (ClockRow row in rows)
        {
            if (row.UnixMs > Math.Max(reachMs, newest.EndMs))
            {
                break;
            }

            newest = row;
        }

        return newest;
    }

    /// <summary>What was in use at the start of a period, and each change within it.</summary>
    public List<(long UnixMs, ClockEquipment Equipment)> Equipment(Period period)
    {
        long fromMs = Time("max(time) FROM clock_equipment WHERE gateway = $1 AND time <= $2", period.FromMs)
            ?? period.FromMs;
        List<(long UnixMs, ClockEquipment Equipment)> all = database.Rows(
            row => (Schema.Time(row.GetInt64(0)), EquipmentIn(row)),
            "SELECT time, serial, firmware, version, source, delay FROM clock_equipment "
            + "WHERE gateway = $1 AND time BETWEEN $2 AND $3 ORDER BY time",
            gateway, fromMs, period.ToMs);
        return [.. all.Where((one, at) => at == 0 || one.Equipment != all[at - 1].Equipment)];
    }

    private static ClockEquipment EquipmentIn(SqliteDataReader row) => new(
        row.GetValue(1) as long?,
        row.GetValue(2) as string,
        row.GetValue(3) as string,
        row.GetValue(4) as string,
        row.GetValue(5) as long?);

    private long? Time(string query, long value) =>
        database.Rows(row => row.GetValue(0) as long?, $"SELECT {query}", gateway, value).FirstOrDefault();
}
