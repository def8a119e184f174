using System.Runtime.CompilerServices;
using Mc149.Gateway.Dashboard.History;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.Forwarding;

/// <summary>Queues each believed fix that is new to the history, in its gateway's lane and by its time.</summary>
internal sealed class FixSource(
    SqliteConnection database, ForwardQueue queue, GatewayTable gateways, Func<long> steadyMs) : IForwardSource
{
    private const string NoId = "mc149";

    // After a start, for the news of a backlog that was coming at the stop.
    private const long StartHoldMs = 5000;

    private readonly ConditionalWeakTable<GatewayRow, BacklogWatch> backlogs = [];
    private readonly Dictionary<string, long> heldAtStartUntilMs =
        queue.Lanes.ToDictionary(lane => lane, _ => steadyMs() + StartHoldMs);

    // The inbox has no index.
    private readonly HashSet<(long Gateway, long UnixMs)> inInbox =
    [
        .. database.Rows(row => (row.GetInt64(0), row.GetInt64(1)), "SELECT gateway, time FROM inbox WHERE fix = 0"),
    ];

    public ForwardQueue Queue => queue;

    /// <summary>Call it before the history files the entry.</summary>
    public void Take(GatewayRow member, HistoryEntry entry, long nowUnixMs)
    {
        BacklogOf(member).Take(entry, steadyMs());
        if (entry is not PositionEntry { Position: { Place: { } place } fix } position || !IsNew(member, place.UnixMs))
        {
            return;
        }

        // What the broker retains of a gateway that the history has never met is from before the start.
        if (!position.IsRetained || HasPositions(member))
        {
            queue.Add(LaneOf(member), place.UnixMs, OsmAndQuery.Of(LaneOf(member), fix, place), nowUnixMs);
        }
    }

    public void NoteInboxFiled() => inInbox.Clear();

    public long ReadyThrough(string lane) =>
        MemberOf(lane) is { } member ? BacklogOf(member).ReadyThroughUnixMs(steadyMs()) : long.MaxValue;

    public bool IsRetired(string lane) => MemberOf(lane)?.IsRetired ?? true;

    public void Tick(long nowUnixMs)
    {
    }

    private static string LaneOf(GatewayRow member) => member.Name == "" ? NoId : member.Name;

    private GatewayRow? MemberOf(string lane) => gateways.Find(lane) ?? (lane == NoId ? gateways.Find("") : null);

    private BacklogWatch BacklogOf(GatewayRow member) =>
        backlogs.GetValue(member, row => new BacklogWatch(heldAtStartUntilMs.GetValueOrDefault(LaneOf(row))));

    private bool HasPositions(GatewayRow member) =>
        database.Number("SELECT EXISTS (SELECT 1 FROM positions WHERE gateway = $1)", member.Id) == 1;

    private bool IsNew(GatewayRow member, long unixMs)
    {
        const string Filed = "SELECT count(*) FROM positions WHERE gateway = $1 AND time = $2 AND fix = 0";
        return inInbox.Add((member.Id, unixMs)) && database.Number(Filed, member.Id, unixMs) == 0;
    }
}
