using Mc149.Gateway.Broker.Delivery;

namespace Mc149.Gateway.Tests.Delivery.Simulation;

/// <summary>A spool that outlasts the gateway, and tells which payloads it lost.</summary>
internal sealed class FakeDisk(Action<byte[]>? onLost)
{
    private readonly SortedSet<long> ids = [];
    private readonly Dictionary<long, byte[]> rows = [];
    private long lastId;

    public IEnumerable<byte[]> Payloads => rows.Values;

    public int Count => rows.Count;

    public long Writes { get; private set; }

    /// <summary>The next job finds the file damaged.</summary>
    public bool IsDamaged { get; set; }

    public DiskResult Do(DiskJob job, Weather weather)
    {
        foreach (long id in job.Release)
        {
            Audit.Require(ids.Remove(id) && rows.Remove(id), "a row was released that is not there");
        }

        (long Rows, long ThroughId) lost = (0, 0);
        long[] damaged = IsDamaged ? [.. ids.Where(id => id / 5 % 3 == 0)] : [];
        Array.ForEach(damaged, Lose);
        IsDamaged = false;
        bool stores = job.Store.Length > 0 && !weather.DiskIsFull;
        Writes += stores || job.Release.Length > 0 ? 1 : 0;
        foreach (byte[] payload in stores ? job.Store : [])
        {
            ids.Add(++lastId);
            rows[lastId] = payload;
        }

        Trim(stores ? weather.DiskRows : int.MaxValue);
        IEnumerable<long> read = job.ReadCount == 0
            ? []
            : ids.GetViewBetween(job.ReadAfterId + 1, long.MaxValue).Take(job.ReadCount);
        return new DiskResult
        {
            FirstStoredId = stores ? lastId - job.Store.Length + 1 : 0,
            Read = [.. read.Select(id => new SpoolRow(id, rows[id]))],
            Rows = rows.Count,
            LastId = lastId,
            LostRows = lost.Rows,
            LostThroughId = lost.ThroughId,
            DamagedRows = damaged.Length,
        };

        void Trim(int most)
        {
            while (rows.Count > most)
            {
                lost = (lost.Rows + 1, ids.Min);
                Lose(lost.ThroughId);
            }
        }
    }

    private void Lose(long id)
    {
        rows.Remove(id, out byte[]? payload);
        ids.Remove(id);
        onLost?.Invoke(payload!);
    }
}
