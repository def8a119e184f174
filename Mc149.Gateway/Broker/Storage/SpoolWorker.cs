using Mc149.Gateway.Broker.Delivery;

namespace Mc149.Gateway.Broker.Storage;

/// <summary>Does the spool's jobs, one at a time, on a thread that starts only when there is one.</summary>
internal sealed class SpoolWorker(SpoolKeeper keeper, Action<DiskResult> onDone) : IDisposable
{
    private readonly AutoResetEvent wake = new(false);
    private DiskJob? next;
    private Thread? thread;
    private volatile bool stopping;

    public bool HasFile => keeper.HasFile;

    public void Start(DiskJob job)
    {
        Volatile.Write(ref next, job);
        thread ??= Failures.StartThread("spool", Run);
        wake.Set();
    }

    public void Dispose()
    {
        stopping = true;
        wake.Set();
        thread?.Join(TimeSpan.FromSeconds(5));
    }

    private void Run()
    {
        while (wake.WaitOne() && !stopping)
        {
            if (Interlocked.Exchange(ref next, null) is { } job)
            {
                onDone(keeper.Do(job));
            }
        }

        keeper.Dispose();
    }
}
