using Mc149.Gateway.Receiver.Serial;

namespace Mc149.Gateway.Simulator;

/// <summary>What should go wrong in a simulation. A period of 0 means never.</summary>
internal sealed record SimulatedFaults
{
    public int ResetEverySeconds { get; init; }

    /// <summary>The last quarter of each period has no fix.</summary>
    public int LoseFixEverySeconds { get; init; }

    /// <summary>Each attack takes the last third of its period, which is in seconds.</summary>
    public IReadOnlyList<(Attack Attack, int EverySeconds)> Attacks { get; init; } = [];

    public double CorruptShare { get; init; }

    /// <summary>The host's clock less true time.</summary>
    public long ClockOffsetNs { get; init; }

    public int PulseNoiseNs { get; init; }

    /// <summary>The host's clock swings so far about its offset, once in ten minutes.</summary>
    public long ClockWanderNs { get; init; }

    /// <summary>The last quarter of each period has no pulse.</summary>
    public int LosePulseEverySeconds { get; init; }

    /// <summary>From then on the signals fall by 1 dB a minute, to 10 dB.</summary>
    public int? FadeAfterSeconds { get; init; }
}

/// <summary>Runs a simulated module in real time on a pseudo-terminal, with its pulse on a FIFO.</summary>
internal sealed class Simulation : IDisposable
{
    private const long BeatNs = SimulatedModule.BeatMs * HostClock.NsPerMs;

    private readonly SimulatedModule module;
    private readonly SimulatedFaults faults;
    private readonly PseudoTerminal port;
    private readonly Device? pulseFifo;
    private readonly ArrayBufferWriter<byte> output = new();
    private readonly Random random = new(149);
    private long seconds;

    public Simulation(SimulatedModule module, string link, string? pulsePath, SimulatedFaults faults)
    {
        this.module = module;
        this.faults = faults;
        if (pulsePath != null)
        {
            _ = Libc.MakeFifo(pulsePath, 0b110_110_110);
            pulseFifo = Device.Open(pulsePath, _ => "Choose a path in a folder that this user can write.");
            if (!pulseFifo.IsFifo)
            {
                throw new FailureException($"{pulsePath} exists and is not a FIFO. Choose another path.");
            }
        }

        port = new PseudoTerminal(link);
    }

    private long TrueNs => HostClock.UnixNs - faults.ClockOffsetNs;

    public void Run(CancellationToken stop)
    {
        byte[] commands = new byte[256];
        long beat = (TrueNs / BeatNs) + 1;
        while (!stop.IsCancellationRequested)
        {
            long waitNs = (beat * BeatNs) - TrueNs;
            if (Math.Abs(waitNs) > 5 * HostClock.NsPerSecond)
            {
                // The host's clock was stepped.
                beat = (TrueNs / BeatNs) + 1;
            }
            else if (waitNs > 0)
            {
                module.Receive(commands.AsSpan(0, port.Read(commands, (int)(waitNs / HostClock.NsPerMs) + 1)), output);
            }
            else
            {
                Beat(beat++ * BeatNs, isOnTime: waitNs > -100 * HostClock.NsPerMs);
            }

            Flush();
        }
    }

    public void Dispose()
    {
        port.Dispose();
        pulseFifo?.Dispose();
    }

    private void Beat(long trueNs, bool isOnTime)
    {
        if (trueNs % HostClock.NsPerSecond == 0)
        {
            seconds++;
            module.IsSkyBlocked = IsInLastQuarterOf(faults.LoseFixEverySeconds);
            module.LossDb = (int)Math.Clamp((seconds - faults.FadeAfterSeconds) / 60 ?? 0, 0, 10);
            module.Attack = faults.Attacks
                .Where(one => IsInLastThirdOf(one.EverySeconds))
                .Aggregate(Attack.None, (all, one) => all | one.Attack);
            if (faults.ResetEverySeconds > 0 && seconds % faults.ResetEverySeconds == 0)
            {
                module.Reset();
            }

            if (isOnTime && !IsInLastQuarterOf(faults.LosePulseEverySeconds))
            {
                Pulse(trueNs);
            }
        }

        module.Beat(DateTime.UnixEpoch.AddTicks(trueNs / 100), output);
    }

    private bool IsInLastQuarterOf(int periodSeconds) =>
        periodSeconds > 0 && seconds % periodSeconds >= periodSeconds - Math.Max(1, periodSeconds / 4);

    private bool IsInLastThirdOf(int periodSeconds) =>
        periodSeconds > 0 && seconds % periodSeconds >= periodSeconds - (periodSeconds / 3);

    private void Pulse(long trueNs)
    {
        int noiseNs = random.Next(-faults.PulseNoiseNs, faults.PulseNoiseNs + 1);
        long wanderNs = (long)(faults.ClockWanderNs * Math.Sin(Math.Tau * seconds / 600));
        long edgeNs = trueNs + faults.ClockOffsetNs + wanderNs + noiseNs;
        (long wholeSeconds, long restNs) = Math.DivRem(edgeNs, HostClock.NsPerSecond);
        pulseFifo?.Write(Encoding.ASCII.GetBytes($"{wholeSeconds}.{restNs:000000000}#{seconds}\n"));
    }

    // As on a real port, what nobody reads is lost.
    private void Flush()
    {
        if (output.WrittenCount > 0 && port.HasListener)
        {
            byte[] bytes = output.WrittenSpan.ToArray();
            for (int i = 0; i < bytes.Length && faults.CorruptShare > 0; i++)
            {
                bytes[i] ^= (byte)(random.NextDouble() < faults.CorruptShare ? random.Next(1, 256) : 0);
            }

            port.Master.Write(bytes);
        }

        output.ResetWrittenCount();
    }
}
