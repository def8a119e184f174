namespace Mc149.Gateway.Receiver.Pps;

/// <summary>
/// Keeps a pulse source open and hands its edges to the core. A source that fails or falls silent is opened again.
/// </summary>
internal sealed class PulseInput(Func<IPulseSource> open, GatewayCore core, Lock coreGate, HostAlarms alarms)
    : IDisposable
{
    private const int WaitMs = 500;
    private const int RetryMs = 1000;
    private const long ReopenAfterMs = 2500;
    private const long MaxSlewNs = 80 * HostClock.NsPerMs;

    // With the pause below, a floating input that chatters cannot starve the serial reader.
    private const int MaxEdgesAtOnce = 32;

    private readonly ManualResetEventSlim stopping = new();
    private IPulseSource? source;
    private long lastEdgeMs;
    private long lastPipeEdgeNs;
    private long wallLessSteadyAtEdgeNs;

    /// <summary>Whether the wall clock was stepped since the last edge, whose offset then no longer holds.</summary>
    public bool ClockWasStepped => Math.Abs(WallLessSteadyNs - wallLessSteadyAtEdgeNs) > MaxSlewNs;

    private static long WallLessSteadyNs => HostClock.UnixNs - HostClock.SteadyNs;

    public void Start() => Failures.StartThread("pps", Run);

    /// <summary>
    /// Under the core's lock.
    /// The serial reader calls it too, so that after a stall an edge still comes before its message.
    /// </summary>
    public int Drain()
    {
        int edges = 0;
        try
        {
            for (; edges < MaxEdgesAtOnce && source != null && source.TryRead(out Pulse pulse); edges++)
            {
                core.Edge(pulse.UnixNs, pulse.SteadyNs, source.Name);
                lastEdgeMs = HostClock.SteadyMs;
                lastPipeEdgeNs = source is PipePulses ? pulse.SteadyNs : 0;
                wallLessSteadyAtEdgeNs = WallLessSteadyNs;
            }
        }
        catch (FailureException failure)
        {
            alarms.Raise(Alarm.PpsSourceFailed, failure.Message);
            lastEdgeMs = long.MinValue / 2;
        }

        return edges;
    }

    /// <summary>
    /// The time for bytes that were read then. A pipe's edge is stamped only when it is read, which may be just after
    /// the message that it came before.
    /// </summary>
    public long ArrivalNs(long readNs) => Math.Max(readNs, lastPipeEdgeNs);

    public void Dispose() => stopping.Set();

    private void Run()
    {
        while (!stopping.IsSet)
        {
            if (source == null || HostClock.SteadyMs - lastEdgeMs >= ReopenAfterMs)
            {
                Reopen();
                continue;
            }

            source.Wait(WaitMs);
            int edges;
            lock (coreGate)
            {
                edges = Drain();
            }

            stopping.Wait(edges == MaxEdgesAtOnce ? 10 : 0);
        }

        Swap(null)?.Dispose();
    }

    private void Reopen()
    {
        // A GPIO line must be given up before it can be had again; a FIFO with no reader would break its writer.
        IPulseSource? old = Swap(null);
        using IPulseSource? keptMeanwhile = old as PipePulses;
        if (keptMeanwhile == null)
        {
            old?.Dispose();
        }

        try
        {
            IPulseSource opened = open();
            lastEdgeMs = HostClock.SteadyMs;
            Swap(opened);
            alarms.Clear(Alarm.PpsSourceFailed);
        }
        catch (FailureException failure)
        {
            alarms.Raise(Alarm.PpsSourceFailed, failure.Message);
            stopping.Wait(RetryMs);
        }
    }

    private IPulseSource? Swap(IPulseSource? next)
    {
        lock (coreGate)
        {
            IPulseSource? old = source;
            source = next;
            return old;
        }
    }
}
