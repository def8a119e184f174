using Mc149.Gateway.Diagnostics;
using Mc149.Gateway.Linux;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Storage;

/// <summary>
/// Positions that the broker has not had. Its thread writes them to the spool and replays them at a capped rate.
/// While the disk takes nothing they wait in memory. A gateway that never loses its broker never starts the thread.
/// </summary>
internal sealed class Backlog(string stateFolder, long maxBytes, int positionsPerSecond, HostAlarms alarms) : IDisposable
{
    private const int MaxInMemory = 20_000;
    private const int RetryMs = 5000;
    private const int TidyMs = 1000;

    private readonly SpoolKeeper disk = new(Path.Combine(stateFolder, "spool.db"), maxBytes, alarms);
    private readonly int batchSize = Math.Clamp(positionsPerSecond / 10, 1, 500);
    private readonly Lock gate = new();
    private readonly Queue<byte[]> memory = new();
    private readonly AutoResetEvent wake = new(false);
    private Func<BacklogBatch, bool>? send;
    private Thread? worker;
    private volatile bool stopping;
    private volatile int inMemory;

    // How many positions have ever left the memory queue, which numbers those in it.
    private long memoryStart;
    private BacklogBatch? batch;
    private bool diskFails;
    private long diskDueMs;
    private long batchDueMs;
    private long tidyDueMs;

    public long Count => inMemory + disk.Count;

    public long Dropped => disk.Dropped;

    /// <param name="sender">Takes a batch, or says that there is no connection.</param>
    public void Start(Func<BacklogBatch, bool> sender)
    {
        send = sender;
        if (disk.HasFile)
        {
            worker = Failures.StartThread("backlog", Run);
        }
    }

    public void Add(byte[][] payloads)
    {
        lock (gate)
        {
            if (payloads.Length == 0 || stopping)
            {
                return;
            }

            Array.ForEach(payloads, memory.Enqueue);
            int excess = Math.Max(0, memory.Count - MaxInMemory);
            Forget(memoryStart + excess);
            disk.Drop(excess);
            worker ??= Failures.StartThread("backlog", Run);
        }

        Wake();
    }

    /// <summary>There may be work, as after a new connection.</summary>
    public void Wake() => wake.Set();

    public void Dispose()
    {
        stopping = true;
        Wake();
        worker?.Join(TimeSpan.FromSeconds(10));
    }

    private void Run()
    {
        NoteDisk(disk.Resume());
        while (!stopping)
        {
            long nowMs = HostClock.SteadyMs;
            if (!diskFails || nowMs >= diskDueMs)
            {
                Store();
            }

            bool isOnline = Replay(nowMs);
            if (nowMs >= tidyDueMs || disk.Count == 0)
            {
                tidyDueMs = nowMs + TidyMs;
                disk.Tidy();
            }

            if (Count == 0)
            {
                alarms.Clear(Alarms.SpoolFull);
            }

            bool mayReplay = isOnline && batch == null && Count > 0;
            wake.WaitOne(mayReplay ? (int)Math.Clamp(batchDueMs - HostClock.SteadyMs, 0, RetryMs) : diskFails ? RetryMs : Timeout.Infinite);
        }

        batch?.Conclude();
        Store();
        disk.Tidy();
        disk.Dispose();
    }

    private void NoteDisk(bool works)
    {
        diskFails = !works;
        diskDueMs = HostClock.SteadyMs + RetryMs;
    }

    private void Store()
    {
        (byte[][] payloads, long end) = Peek(MaxInMemory);
        if (payloads.Length > 0)
        {
            NoteDisk(disk.Append(payloads));
            Forget(diskFails ? 0 : end);
        }
        else if (diskFails)
        {
            // With nothing left to store, only a spool that cannot be opened is still a fault.
            NoteDisk(disk.Resume());
            alarms.Clear(diskFails || disk.Count > 0 ? Alarms.None : Alarms.SpoolUnwritable);
        }
    }

    // False if there is no connection.
    private bool Replay(long nowMs)
    {
        if (batch is { IsSettled: true })
        {
            batchDueMs = batch.Conclude() ? batchDueMs : nowMs + TidyMs;
            batch = null;
        }

        if (batch != null || nowMs < batchDueMs || Count == 0)
        {
            return true;
        }

        BacklogBatch next = NextBatch();
        batchDueMs = nowMs + (next.Payloads.Count == 0 ? TidyMs : next.Payloads.Count * 1000L / positionsPerSecond);
        if (next.Payloads.Count > 0 && !send!(next))
        {
            batchDueMs = nowMs;
            return false;
        }

        batch = next.Payloads.Count > 0 ? next : null;
        return true;
    }

    private BacklogBatch NextBatch()
    {
        if (disk.Count > 0 && disk.Oldest(batchSize) is { Payloads.Count: > 0 } oldest)
        {
            return new BacklogBatch(oldest.Payloads, () => disk.MarkDelivered(oldest.EndId), Wake);
        }

        (byte[][] payloads, long end) = Peek(diskFails ? batchSize : 0);
        return new BacklogBatch([.. payloads], () => Forget(end), Wake);
    }

    private (byte[][] Payloads, long End) Peek(int most)
    {
        lock (gate)
        {
            byte[][] payloads = [.. memory.Take(most)];
            return (payloads, memoryStart + payloads.Length);
        }
    }

    private void Forget(long end)
    {
        lock (gate)
        {
            for (; memoryStart < end; memoryStart++)
            {
                memory.Dequeue();
            }

            inMemory = memory.Count;
        }
    }
}
