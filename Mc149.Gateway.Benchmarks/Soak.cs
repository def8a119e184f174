using System.Buffers;
using System.Diagnostics;
using System.Globalization;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Receiver.Serial;
using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable.Nmea;

namespace Mc149.Gateway.Benchmarks;

/// <summary>
/// A day at 20 Hz, as fast as the broker takes it, with noise, commands, module resets, replugs and broker crashes.
/// </summary>
internal sealed class Soak(Lab lab) : IDisposable
{
    private const int EpochsPerHour = 72_000;
    private const int Hours = 24;
    private const int BurstEpochs = 500;

    // A shorter outage is ridden out in memory, and the spool would not be tried.
    private const int OutageMs = 2000;

    private readonly bool[] arrived = new bool[Hours * EpochsPerHour];
    private readonly SimulatedModule module = new(Route.Default, 1);
    private readonly Random random = new(149);
    private PseudoTerminal? port;
    private int arrivedCount;
    private int next;

    /// <summary>True if every epoch arrived, and memory, handles and threads stayed flat.</summary>
    public bool Run()
    {
        port = new PseudoTerminal(lab.PathOf("tty"));
        (Process broker, MqttSession user) = Listen();
        Process gateway = lab.StartGateway(
            lab.PathOf("tty"), "--backlog-rate", "20000", "--record", lab.PathOf("raw"), "--record-size", "20");
        var samples = new List<Sample>();
        Console.WriteLine("| Hour | Resident kB | Handles | Threads | Epochs missing |\n|---|---|---|---|---|");
        for (int hour = 1; hour <= Hours; hour++)
        {
            Play(EpochsPerHour / 2, Sentences.None);
            user.Publish("mc149/cmd", hour % 2 == 0 ? "raim on" : "raim off");
            user.Publish("mc149/cmd", new string('{', 100_000));

            // The module restarts, and talks NMEA for a while.
            Play(BurstEpochs, Lab.SentAt20Hz);
            if (hour % 3 == 0)
            {
                port.Dispose();
                port = new PseudoTerminal(lab.PathOf("tty"));
            }

            Lab.Stop(broker);
            Play(10 * BurstEpochs, Sentences.None, awaitsArrival: false);
            Thread.Sleep(OutageMs);

            // The gateway is held while the broker starts, or it might hand its backlog to one with no subscriber yet.
            Signal(gateway, "STOP");
            (broker, user) = Listen();
            Signal(gateway, "CONT");
            Play((hour * EpochsPerHour) - next, Sentences.None);
            Sample sample = SampleOf(gateway);
            samples.Add(sample);
            int missing = next - arrivedCount;
            Console.WriteLine($"| {hour} | {sample.Kb} | {sample.Handles} | {sample.Threads} | {missing} |");
        }

        bool passed = arrivedCount == arrived.Length && IsFlat(early: samples[2..8], late: samples[^6..]);
        string verdict = passed ? "passed" : "FAILED";
        Console.WriteLine($"{arrivedCount} of {arrived.Length} epochs arrived. The soak {verdict}.");
        return passed;
    }

    public void Dispose() => port?.Dispose();

    private static Sample SampleOf(Process process) => new(
        Kb: Lab.StatusOf(process, "VmRSS"),
        Handles: Directory.GetFileSystemEntries($"/proc/{process.Id}/fd").Length,
        Threads: Lab.StatusOf(process, "Threads"));

    private static bool IsFlat(List<Sample> early, List<Sample> late) =>
        late.Max(one => one.Kb) <= early.Max(one => one.Kb) * 1.1
        && late.Max(one => one.Handles) <= early.Max(one => one.Handles) + 2
        && late.Max(one => one.Threads) <= early.Max(one => one.Threads) + 1;

    private void Signal(Process process, string name) =>
        lab.Start("sh", "-c", $"kill -{name} {process.Id}").WaitForExit();

    private (Process, MqttSession) Listen() => lab.StartBroker(["mc149/position/#"], (_, json, _) =>
    {
        var utc = DateTime.Parse(json.AsSpan(9, 24), CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal);
        ref bool seen = ref arrived[(int)((utc - Lab.TimeOf(50, 0)).TotalMilliseconds / 50)];
        Interlocked.Add(ref arrivedCount, !seen && json.Contains("\"lat\"", StringComparison.Ordinal) ? 1 : 0);
        seen = true;
    });

    private void Play(int epochs, Sentences mask, bool awaitsArrival = true)
    {
        byte[] commands = new byte[1024];
        for (int end = next + epochs; next < end;)
        {
            var burst = new ArrayBufferWriter<byte>();
            module.Receive(commands.AsSpan(0, port!.Read(commands, 0)), burst);
            for (int i = 0; i < BurstEpochs; i++)
            {
                burst.Write(random.Next(100) == 0 ? random.GetItems("NVMXi$*,\0"u8, random.Next(40)) : []);
                burst.Write(Lab.Epoch(Lab.TimeOf(50, next++), mask, withSky: false));
            }

            using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(30));
            port.WriteAll(burst.WrittenSpan, patience.Token);
            while (awaitsArrival && Volatile.Read(ref arrivedCount) < next)
            {
                if (patience.IsCancellationRequested)
                {
                    throw new TimeoutException($"Epoch {Array.IndexOf(arrived, false)} has not arrived.");
                }

                Thread.Sleep(1);
            }
        }
    }

    private readonly record struct Sample(long Kb, int Handles, long Threads);
}
