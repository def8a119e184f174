using System.Runtime.CompilerServices;
using Mc149.Gateway.Dashboard.Model;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>Adds each rise and fall once.</summary>
internal sealed class EventTable(SqliteConnection database)
{
    private readonly ConditionalWeakTable<GatewayRow, TimelineRules> rules = [];

    /// <summary>Gives the number of new rows.</summary>
    public int Add(GatewayRow member, HistoryEntry entry, long nowUnixMs)
    {
        int added = 0;
        foreach (EventReport report in rules.GetValue(member, Load).Take(entry, nowUnixMs))
        {
            added += database.Run(
                "INSERT OR IGNORE INTO events VALUES ($1, $2, $3, $4, $5, $6)",
                member.Id, report.UnixMs, report.Alarm, report.IsRaised, report.IsEstimated, string.Join(
                    '\n', report.Evidence));
        }

        return added;
    }

    private TimelineRules Load(GatewayRow member) => new(member, database.Rows(
        Schema.EventIn,
        $"SELECT {Schema.EventColumns}, max({Schema.EventOrder}) FROM events WHERE gateway = $1 GROUP BY alarm",
        member.Id));
}
