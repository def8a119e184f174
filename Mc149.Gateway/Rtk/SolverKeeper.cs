namespace Mc149.Gateway.Rtk;

/// <summary>Runs rtkrcv while it is wanted, on a thread of its own, and starts it again if it dies or hangs.</summary>
internal sealed class SolverKeeper : IDisposable
{
    private const int LookEveryMs = 100;
    private const int IdleMs = 2000;
    private const int StableAfterMs = 10_000;
    private const int FirstPauseMs = 1000;
    private const int LongestPauseMs = 30_000;

    private readonly Action<RtkSolution> onSolution;
    private readonly HostAlarms alarms;
    private readonly Log log;
    private readonly Lock gate = new();
    private readonly AutoResetEvent changed = new(false);
    private readonly CancellationTokenSource stopping = new();
    private readonly Thread thread;
    private volatile SolverSettings? wanted;
    private (RtkrcvProcess Process, SolverSettings Settings)? running;
    private bool isFresh;
    private bool hasSolved;
    private int pauseMs;

    /// <param name="onSolution">Called on its thread.</param>
    /// <param name="alarms">For no-solver.</param>
    /// <param name="log">For a single failure, which is no alarm.</param>
    public SolverKeeper(Action<RtkSolution> onSolution, HostAlarms alarms, Log log)
    {
        this.onSolution = onSolution;
        this.alarms = alarms;
        this.log = log;
        thread = Failures.StartThread("solver", Run);
    }

    /// <summary>Ends the solver until the next <see cref="Feed"/>.</summary>
    public void Pause() => wanted = null;

    /// <summary>Never waits. False if no solver runs with those settings yet.</summary>
    public bool Feed(SolverSettings settings, SolverInput input)
    {
        lock (gate)
        {
            if (wanted != settings)
            {
                wanted = settings;
                changed.Set();
            }

            if (running is not var (process, inUse) || !ReferenceEquals(inUse, wanted))
            {
                return false;
            }

            // MSM4 names no frequency for GLONASS, which RTKLIB then seeks in the ephemerides of the same stream.
            if (isFresh)
            {
                // It dates GLONASS's ephemerides by the observations before them.
                process.Feed(input.BaseEpoch, input.RoverEpoch);
                process.Feed(input.AllOrbits, input.AllOrbits);
                process.Feed(input.BasePlace, []);
                isFresh = false;
            }
            else
            {
                process.Feed(input.DueOrbits, input.DueOrbits);
                process.Feed(input.BaseEpoch, input.RoverEpoch);
            }

            return true;
        }
    }

    public void Dispose()
    {
        stopping.Cancel();
        changed.Set();
        thread.Join();
    }

    private void Run()
    {
        while (!stopping.IsCancellationRequested)
        {
            string? program = RtkrcvProcess.Program;
            if (program == null)
            {
                alarms.Raise(Alarm.NoSolver, "rtkrcv is not installed. Install it with: apt install rtklib");
            }
            else if (pauseMs == 0)
            {
                alarms.Clear(Alarm.NoSolver);
            }

            if (program == null || wanted is not { } settings)
            {
                changed.WaitOne(IdleMs);
            }
            else if (Solve(program, settings) is { } fault && !stopping.IsCancellationRequested)
            {
                PauseAfter(fault);
            }
        }
    }

    private void PauseAfter(string fault)
    {
        bool hasFailedBefore = pauseMs > 0;
        if (hasFailedBefore)
        {
            alarms.Raise(Alarm.NoSolver, $"{fault} It keeps failing, and is tried again.");
        }

        pauseMs = Math.Clamp(2 * pauseMs, FirstPauseMs, LongestPauseMs);
        bool isStopping = stopping.Token.WaitHandle.WaitOne(pauseMs);

        // Said only after the pause: a signal to the whole group ends rtkrcv a moment before the gateway stops.
        if (!hasFailedBefore && !isStopping)
        {
            log.Say($"{fault} It is started again.");
        }
    }

    // Gives the fault; null if it ended because it was no longer wanted.
    private string? Solve(string program, SolverSettings settings)
    {
        RtkrcvProcess process;
        try
        {
            process = RtkrcvProcess.Start(program, settings, stopping.Token);
        }
        catch (FailureException failure)
        {
            return failure.Message;
        }

        using (process)
        {
            SetRunning((process, settings));
            string? fault = Watch(process, settings);
            SetRunning(null);
            return fault == null ? null : $"{program} {fault}.";
        }
    }

    private string? Watch(RtkrcvProcess process, SolverSettings settings)
    {
        long startMs = HostClock.SteadyMs;
        hasSolved = false;
        while (ReferenceEquals(wanted, settings) && !stopping.IsCancellationRequested)
        {
            process.ReadLines(LookEveryMs, line => Take(line, settings));
            if (process.Fault() is { } fault)
            {
                return fault;
            }

            if (pauseMs > 0 && HostClock.SteadyMs - startMs > StableAfterMs)
            {
                pauseMs = 0;
                alarms.Clear(Alarm.NoSolver);
            }
        }

        return null;
    }

    private void Take(string line, SolverSettings settings)
    {
        if (RtkSolution.Parse(line, settings.HostWeeksAhead) is { } solution)
        {
            onSolution(solution with { IsFirstOfSolver = !hasSolved });
            hasSolved = true;
        }
    }

    private void SetRunning((RtkrcvProcess, SolverSettings)? now)
    {
        lock (gate)
        {
            running = now;
            isFresh = true;
        }
    }
}
