using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.Forwarding;

internal readonly record struct QueuedMessage(long Order, string Text);

/// <summary>
/// The messages that one target has yet to take, in the history's file. A lane is a queue that is sent in order and
/// retried by itself: Traccar has one for each gateway, and the webhook has only one.
/// </summary>
internal sealed class ForwardQueue
{
    private const int DroppedAtOnce = 100;

    private readonly SqliteConnection database;
    private readonly string target;
    private readonly long mostMessages;
    private readonly Dictionary<string, Lane> lanes;

    public ForwardQueue(SqliteConnection database, string target, long mostMessages)
    {
        this.database = database;
        this.target = target;
        this.mostMessages = mostMessages;
        lanes = database.Rows(
            row => (row.GetString(0), new Lane(row.GetInt64(1), row.GetInt64(2))),
            "SELECT lane, count(*), min(queued) FROM forward WHERE target = $1 GROUP BY lane",
            target).ToDictionary();
        Count = lanes.Values.Sum(lane => lane.Count);
    }

    public long Count { get; private set; }

    /// <summary>Those in which something waits.</summary>
    public IReadOnlyCollection<string> Lanes => lanes.Keys;

    public long? OldestUnixMs => lanes.Values.Min(lane => (long?)lane.HeadUnixMs);

    public void Add(string lane, long order, string text, long nowUnixMs)
    {
        int added = database.Run(
            "INSERT OR IGNORE INTO forward VALUES ($1, $2, $3, $4, $5)", target, lane, order, nowUnixMs, text);
        if (added > 0)
        {
            Lane before = lanes.GetValueOrDefault(lane, new Lane(0, nowUnixMs));
            lanes[lane] = before with { Count = before.Count + 1 };
            Count++;
        }
    }

    public void Append(string lane, string text, long nowUnixMs)
    {
        const string Last = "SELECT coalesce(max(turn), 0) FROM forward WHERE target = $1 AND lane = $2";
        Add(lane, database.Number(Last, target, lane) + 1, text, nowUnixMs);
    }

    public List<QueuedMessage> Peek(string lane, long throughOrder, int most) => database.Rows(
        row => new QueuedMessage(row.GetInt64(0), row.GetString(1)),
        "SELECT turn, text FROM forward WHERE target = $1 AND lane = $2 AND turn <= $3 ORDER BY turn LIMIT $4",
        target, lane, throughOrder, most);

    public void Remove(string lane, IEnumerable<QueuedMessage> messages)
    {
        const string Delete = "DELETE FROM forward WHERE target = $1 AND lane = $2 AND turn = $3";
        NoteRemoved(lane, messages.Sum(message => database.Run(Delete, target, lane, message.Order)));
    }

    /// <summary>Gives how many there were.</summary>
    public int Drop(string lane)
    {
        int count = database.Run("DELETE FROM forward WHERE target = $1 AND lane = $2", target, lane);
        NoteRemoved(lane, count);
        return count;
    }

    /// <summary>Past the limit, the longest lane loses its oldest. Gives how many were dropped.</summary>
    public long Trim()
    {
        long before = Count;
        while (Count > mostMessages)
        {
            string longest = lanes.MaxBy(lane => lane.Value.Count).Key;
            Remove(longest, Peek(longest, long.MaxValue, DroppedAtOnce));
        }

        return before - Count;
    }

    private void NoteRemoved(string lane, int removed)
    {
        if (removed == 0)
        {
            return;
        }

        Count -= removed;
        long left = lanes[lane].Count - removed;
        if (left == 0)
        {
            lanes.Remove(lane);
            return;
        }

        const string Head = "SELECT queued FROM forward WHERE target = $1 AND lane = $2 ORDER BY turn LIMIT 1";
        lanes[lane] = new Lane(left, database.Number(Head, target, lane));
    }

    private readonly record struct Lane(long Count, long HeadUnixMs);
}
