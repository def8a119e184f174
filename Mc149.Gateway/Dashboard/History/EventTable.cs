using System.Runtime.CompilerServices;
using Mc149.Gateway.Dashboard.Model;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>Adds each rise and fall once.</summary>
internal sealed class EventTable(SqliteConnection database)
{
    private readonly ConditionalWeakTable<GatewayRow, TimelineRules> rules = [];

    /// <summary>Gives those that are new.</summary>
    public List<EventReport> Add(GatewayRow member, HistoryEntry entry, long nowUnixMs)
    {
        List<EventReport> added = [];
        foreach (EventReport report in rules.GetValue(member, Load).Take(entry, nowUnixMs))
        {
            string evidence = string.Join('\n', report.Evidence);
            int rows = database.Run(
                "INSERT OR IGNORE INTO events VALUES ($1, $2, $3, $4, $5, $6)",
                member.Id, report.UnixMs, report.Alarm, report.IsRaised, report.IsEstimated, evidence);
            if (rows > 0)
            {
                added.Add(report);
            }
        }

        return added;
    }

    private TimelineRules Load(GatewayRow member) => new(member, database.Rows(
        Schema.EventIn,
        $"SELECT {Schema.EventColumns}, max({Schema.EventOrder}) FROM events WHERE gateway = $1 GROUP BY alarm",
        member.Id));
}
