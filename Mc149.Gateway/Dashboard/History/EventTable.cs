using Mc149.Gateway.Dashboard.Model;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>Adds each event once. Those without a time of their own keep the order in which they came.</summary>
internal sealed class EventTable(SqliteConnection database)
{
    /// <summary>Gives the number of new rows.</summary>
    public int Add(GatewayRow member, EventReport report)
    {
        long unixMs = report.UnixMs;
        if (report.IsEstimated && LastOf(member, report.Alarm) is [{ IsEstimated: true } last])
        {
            // One that only repeats its alarm's last is taken for a second delivery.
            if (last.IsRaised == report.IsRaised)
            {
                return 0;
            }

            unixMs = Math.Max(unixMs, last.UnixMs + 1);
        }

        const string Insert = "INSERT OR IGNORE INTO events VALUES ($1, $2, $3, $4, $5)";
        return database.Run(Insert, member.Id, unixMs, report.Alarm, report.IsRaised, report.IsEstimated);
    }

    private List<EventReport> LastOf(GatewayRow member, string alarm) => database.Rows(
        row => new EventReport(row.GetInt64(0), alarm, row.GetBoolean(1), row.GetBoolean(2)),
        "SELECT time, raised, estimated FROM events WHERE gateway = $1 AND alarm = $2 ORDER BY rowid DESC LIMIT 1",
        member.Id,
        alarm);
}
