namespace Mc149.Gateway.Platform;

/// <summary>Does jobs that may wait, in order, on a thread that exists only while there are any.</summary>
internal sealed class WorkQueue(string threadName)
{
    private static readonly TimeSpan LongestFinish = TimeSpan.FromSeconds(5);

    private readonly Lock gate = new();
    private readonly Queue<Action> jobs = new();
    private volatile Thread? worker;

    /// <summary>The jobs that have not begun.</summary>
    public int Waiting
    {
        get
        {
            lock (gate)
            {
                return jobs.Count;
            }
        }
    }

    public void Add(Action job)
    {
        lock (gate)
        {
            jobs.Enqueue(job);
            worker ??= Failures.StartThread(threadName, Run);
        }
    }

    /// <summary>Waits for the jobs, and for any that they add. It gives up on a job that hangs.</summary>
    public void Finish() => worker?.Join(LongestFinish);

    private void Run()
    {
        while (Take() is { } job)
        {
            job();
        }
    }

    private Action? Take()
    {
        lock (gate)
        {
            if (!jobs.TryDequeue(out Action? job))
            {
                worker = null;
            }

            return job;
        }
    }
}
