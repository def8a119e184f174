using Mc149.Gateway.Broker.Delivery;

namespace Mc149.Gateway.Broker.Storage;

/// <summary>Does the spool's jobs, one at a time, on a thread that starts only when there is one.</summary>
internal sealed class SpoolWorker(SpoolKeeper keeper, Action<DiskResult> onDone) : IDisposable
{
    private const int RecheckMs = 5000;

    private readonly AutoResetEvent wake = new(false);
    private DiskJob? next;
    private Thread? thread;
    private volatile bool stopping;

    public bool HasFile => keeper.HasFile;

    public void CheckFolder()
    {
        keeper.CheckFolder();
        if (keeper.IsFailing)
        {
            Start(null);
        }
    }

    public void Start(DiskJob? job)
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
        for (long recheckMs = 0; !stopping; wake.WaitOne(keeper.IsFailing ? RecheckMs : Timeout.Infinite))
        {
            if (keeper.IsFailing && HostClock.SteadyMs >= recheckMs)
            {
                keeper.Recheck();
                recheckMs = HostClock.SteadyMs + RecheckMs;
            }

            if (Interlocked.Exchange(ref next, null) is { } job)
            {
                onDone(keeper.Do(job));
            }
        }

        keeper.Dispose();
    }
}
