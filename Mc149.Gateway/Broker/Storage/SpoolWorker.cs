using Mc149.Gateway.Broker.Delivery;

namespace Mc149.Gateway.Broker.Storage;

/// <summary>Does the spool's jobs, one at a time, on a thread that starts only when there is one.</summary>
internal sealed class SpoolWorker(SpoolKeeper keeper, Action<DiskResult> onDone) : IDisposable
{
    private const int RecheckMs = 5000;

    private readonly AutoResetEvent wake = new(false);
    private readonly Lock startGate = new();
    private DiskJob? next;
    private Thread? thread;
    private bool isInDoubt;
    private volatile bool stopping;

    public bool HasFile => keeper.HasFile;

    /// <summary>Writes nothing itself. If the folder looks unwritable, the spool's thread tries it.</summary>
    public void CheckFolder()
    {
        if (!keeper.IsFailing && Writability.ProblemWith(keeper.Folder) != null)
        {
            Volatile.Write(ref isInDoubt, true);
            Wake();
        }
    }

    public void Start(DiskJob job)
    {
        Volatile.Write(ref next, job);
        Wake();
    }

    public void Dispose()
    {
        stopping = true;
        wake.Set();
        thread?.Join(TimeSpan.FromSeconds(5));
    }

    private void Wake()
    {
        lock (startGate)
        {
            thread ??= Failures.StartThread("spool", Run);
        }

        wake.Set();
    }

    private void Run()
    {
        for (long recheckMs = 0; !stopping; wake.WaitOne(keeper.IsFailing ? RecheckMs : Timeout.Infinite))
        {
            bool isRecheckDue = keeper.IsFailing && HostClock.SteadyMs >= recheckMs;
            if (Interlocked.Exchange(ref isInDoubt, false) || isRecheckDue)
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
