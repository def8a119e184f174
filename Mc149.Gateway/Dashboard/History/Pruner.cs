using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>Deletes the oldest rows: those past their days, and then more until the file is within its size.</summary>
/// <param name="database">The history.</param>
/// <param name="gatewayTable">Its gateways.</param>
/// <param name="keepMs">The greatest age.</param>
/// <param name="mostBytes">What the rows may take just after a pruning.</param>
/// <param name="mostFileBytes">What the file may take, with room for the rows until the next.</param>
internal sealed class Pruner(
    SqliteConnection database, GatewayTable gatewayTable, long keepMs, long mostBytes, long mostFileBytes)
{
    private const int BatchesInStep = 100;
    private const int MostRowsInBatch = 2000;
    private const long LongestBatchMs = 3_600_000;
    private const int PagesFreedInStep = 2000;

    // Five years, with their leap days.
    private const long ClockKeepMs = 1827 * 86_400_000L;

    private static readonly string[] Tables = ["positions", "inbox", "travel"];

    // Each gateway's rows in each table, by when the oldest is due to go.
    private readonly PriorityQueue<(GatewayRow Member, string Table), long> oldest = new();
    private bool isShrinking;

    public bool IsBusy => oldest.Count > 0 || isShrinking;

    public void Begin()
    {
        if (oldest.Count == 0)
        {
            foreach (GatewayRow member in gatewayTable.Members)
            {
                Queue(member, "positions");
                Queue(member, "events");
                Queue(member, "travel");
                Queue(member, "clock");
                Queue(member, "clock_equipment");
            }

            isShrinking = true;
        }
    }

    public void Step(long nowUnixMs)
    {
        if (!IsBusy)
        {
            return;
        }

        using SqliteTransaction transaction = database.BeginTransaction();
        bool isTooLarge = database.UsedBytes() > mostBytes;
        int batches = 0;
        while (batches < BatchesInStep && oldest.TryDequeue(out (GatewayRow Member, string Table) rows, out long dueMs))
        {
            long oldestMs = dueMs - KeepMsOf(rows.Table);
            long beforeMs =
                isTooLarge ? oldestMs + LongestBatchMs : rows.Member.PresentUnixMs(nowUnixMs) - KeepMsOf(rows.Table);
            if (oldestMs < beforeMs)
            {
                DeleteBatch(rows.Member, rows.Table, beforeMs, nowUnixMs);
                isTooLarge = isTooLarge && database.UsedBytes() > mostBytes;
                batches++;
            }
        }

        if (oldest.Count == 0)
        {
            ForgetTheLongGone(nowUnixMs);
            Shrink();
        }

        transaction.Commit();
    }

    private long KeepMsOf(string table) =>
        table is "clock" or "clock_equipment" ? Math.Max(ClockKeepMs, keepMs) : keepMs;

    private void DeleteBatch(GatewayRow member, string table, long beforeMs, long nowUnixMs)
    {
        // A small history loses fewer rows at a time.
        long rows = Math.Clamp(mostBytes / 5000, 10, MostRowsInBatch);
        string first = $"SELECT time FROM {table} WHERE gateway = $1 AND time < $2 ORDER BY time LIMIT 1 OFFSET {rows}";
        long cutMs = database.Number($"SELECT coalesce(({first}) + 1, $2)", member.Id, beforeMs);
        if (table == "events" && cutMs <= nowUnixMs)
        {
            CarryOver(member, cutMs);
        }

        database.Run($"DELETE FROM {table} WHERE gateway = $1 AND time < $2", member.Id, cutMs);
        Queue(member, table);
    }

    // An episode that outlasts the cut begins there, at an estimated time.
    private void CarryOver(GatewayRow member, long beforeMs)
    {
        string last = $"SELECT alarm, raised, evidence, max({Schema.EventOrder}) FROM events WHERE gateway = $1 AND "
            + "time < $2 GROUP BY alarm";
        database.Run(
            $"INSERT OR IGNORE INTO events SELECT $1, $2, alarm, 1, 1, evidence FROM ({last}) WHERE raised",
            member.Id,
            beforeMs);
    }

    private void Queue(GatewayRow member, string table)
    {
        if (OldestOf(member, table) is [long oldestMs])
        {
            oldest.Enqueue((member, table), oldestMs + KeepMsOf(table));
        }
    }

    private List<long> OldestOf(GatewayRow member, string table)
    {
        string query = $"SELECT time FROM {table} WHERE gateway = $1 ORDER BY time LIMIT 1";
        return database.Rows(row => row.GetInt64(0), query, member.Id);
    }

    private bool HasNoRows(GatewayRow member) => Tables.All(table => OldestOf(member, table) is []);

    private void ForgetTheLongGone(long nowUnixMs)
    {
        GatewayRow[] silent = [.. gatewayTable.Members.Where(member => nowUnixMs - member.HeardUnixMs > keepMs)];
        foreach (GatewayRow member in silent.Where(HasNoRows))
        {
            database.Run("DELETE FROM events WHERE gateway = $1 AND time <= $2", member.Id, nowUnixMs - keepMs);
            bool isGone = OldestOf(member, "events") is [];
            if (isGone && OldestOf(member, "clock") is [])
            {
                gatewayTable.Remove(member);
            }
            else if (isGone && !member.IsRetired)
            {
                member.IsRetired = true;
                gatewayTable.Save(member);
            }
        }
    }

    // Free pages are used again, so the file need shrink only if its limit has been lowered.
    private void Shrink()
    {
        const string Sizes = "pragma_freelist_count, pragma_page_count, pragma_page_size";
        string query = $"SELECT min(freelist_count, page_count - {mostFileBytes} / page_size) FROM {Sizes}";
        long excessPages = database.Number(query);
        isShrinking = excessPages > 0;
        if (isShrinking)
        {
            database.Rows(_ => 0, $"PRAGMA incremental_vacuum({Math.Min(excessPages, PagesFreedInStep)})");
        }
    }
}
