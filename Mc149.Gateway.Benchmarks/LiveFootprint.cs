using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using Mc149.Gateway.Demo;
using Mc149.Gateway.Simulator;

namespace Mc149.Gateway.Benchmarks;

/// <summary>The gateway beside gpsd and a bridge, each on a pseudo-terminal of its own, with the same bytes and the same mosquitto.</summary>
internal static class LiveFootprint
{
    private const int WarmUpEpochs = 200;
    private const int Epochs = 1200;
    private const int Starts = 9;

    private static readonly string[] Topics = ["mc149/position", "peer/position"];

    public static void MeasureSteadyState(Lab lab)
    {
        var arrivals = new ConcurrentQueue<(string Topic, string Json, long At)>();
        Process broker = lab.StartBroker(Topics, (topic, json, at) => arrivals.Enqueue((topic, json, at))).Broker;
        using PseudoTerminal ours = new(lab.PathOf("ours")), peer = new(lab.PathOf("peer"));
        Process[][] sides = [Launch(lab, 0), Launch(lab, 1)];
        var sent = new Dictionary<(string, DateTime), long>();
        double[] cpuBeforeMs = [];
        long start = Stopwatch.GetTimestamp();
        for (int turn = 0; turn < 2 * (WarmUpEpochs + Epochs); turn++)
        {
            // The two take turns, half an epoch apart, so that neither waits for the other's processor.
            DateTime utc = Lab.TimeOf(50, turn / 2);
            byte[] bytes = Lab.Epoch(utc, Lab.SentAt20Hz, withSky: false);
            cpuBeforeMs = turn == 2 * WarmUpEpochs ? [.. sides.Select(CpuMs)] : cpuBeforeMs;
            Thread.Sleep(Math.Max(0, (turn * 25) - (int)Stopwatch.GetElapsedTime(start).TotalMilliseconds));
            sent[(Topics[turn % 2], utc)] = Stopwatch.GetTimestamp();
            (turn % 2 == 0 ? ours : peer).Master.Write(bytes);
            Thread.Sleep(10);
        }

        double[] cpuMsPerSecond = [.. sides.Select((side, i) => (CpuMs(side) - cpuBeforeMs[i]) / (Epochs / 20.0))];
        double[] residentMb = [.. sides.Select(side => side.Sum(process => Lab.StatusOf(process, "VmRSS")) / 1024.0)];
        double[][] latenciesUs = [.. Topics.Select(topic => arrivals.Where(one => one.Topic == topic)
            .Select(one => (Utc: ((DateTime)JsonNode.Parse(one.Json)!["time"]!).ToUniversalTime(), one.At)).Where(one => one.Utc >= Lab.TimeOf(50, WarmUpEpochs))
            .DistinctBy(one => one.Utc).Select(one => Stopwatch.GetElapsedTime(sent[(topic, one.Utc)], one.At).TotalMicroseconds).ToArray())];
        Array.ForEach([.. sides.SelectMany(side => side), broker], Lab.Stop);
        if (latenciesUs.Any(side => side.Length < Epochs - 2))
        {
            throw new InvalidOperationException($"Of {Epochs} epochs, {latenciesUs[0].Length} came through mc149 and {latenciesUs[1].Length} through the peer.");
        }

        Lab.Report("Last serial byte to subscriber at 20 Hz, median; gpsd and bridge", Lab.Percentile(latenciesUs[0], 0.5), Lab.Percentile(latenciesUs[1], 0.5), "µs", 0.7);
        Lab.Report("The same, 99th percentile", Lab.Percentile(latenciesUs[0], 0.99), Lab.Percentile(latenciesUs[1], 0.99), "µs", 0.7);
        Lab.Report("CPU time at 20 Hz", cpuMsPerSecond[0], cpuMsPerSecond[1], "ms/s", 0.5);
        Lab.Report("Resident memory at 20 Hz", residentMb[0], residentMb[1], "MiB", 0.5);
    }

    public static void MeasureStart(Lab lab)
    {
        long[] firstArrivals = new long[2];
        Process broker = lab.StartBroker(Topics, (topic, _, at) => Interlocked.CompareExchange(ref firstArrivals[Array.IndexOf(Topics, topic)], at, 0)).Broker;
        List<double>[] startsMs = [[], []];
        for (int round = 0; round < 2 * Starts; round++)
        {
            int side = round % 2;
            using var port = new PseudoTerminal(lab.PathOf(side == 0 ? "ours" : "peer"));
            Volatile.Write(ref firstArrivals[side], 0);
            long start = Stopwatch.GetTimestamp();
            Process[] processes = Launch(lab, side);

            // At 20 Hz, from a phase that differs in each round. What comes before the port is open is lost, as on a real one.
            for (int i = 0; Volatile.Read(ref firstArrivals[side]) == 0 && i < 400; i++)
            {
                Thread.Sleep(Math.Max(0, (round / 2 * 50 / Starts) + (i * 50) - (int)Stopwatch.GetElapsedTime(start).TotalMilliseconds));
                port.Master.Write(port.HasListener ? Lab.Epoch(Lab.TimeOf(50, i), Lab.SentAt20Hz, withSky: false) : []);
            }

            startsMs[side].Add(firstArrivals[side] != 0 ? Stopwatch.GetElapsedTime(start, firstArrivals[side]).TotalMilliseconds : throw new InvalidOperationException($"Nothing came on {Topics[side]}."));
            Array.ForEach(processes, Lab.Stop);
        }

        Lab.Stop(broker);
        Lab.Report("Process start to first position at 20 Hz", Lab.Percentile(startsMs[0], 0.5), Lab.Percentile(startsMs[1], 0.5), "ms", 1.0 / 3);
    }

    private static Process[] Launch(Lab lab, int side)
    {
        if (side == 0)
        {
            return [lab.StartGateway(lab.PathOf("ours"), "--passive")];
        }

        string port = $"{EmbeddedBroker.FreePort(0)}";
        return
        [
            lab.Start("/usr/sbin/gpsd", "-N", "-n", "-b", "-S", port, new FileInfo(lab.PathOf("peer")).LinkTarget!),
            lab.Start("/usr/bin/python3", Path.Combine(AppContext.BaseDirectory, "scripts", "bridge.py"), port, $"{lab.BrokerPort}"),
        ];
    }

    // The scheduler's own count of nanoseconds on a processor, for every thread.
    private static double CpuMs(Process[] processes) => processes.SelectMany(process => Directory.GetDirectories($"/proc/{process.Id}/task"))
        .Sum(task => double.Parse(File.ReadAllText(task + "/schedstat").Split(' ')[0], CultureInfo.InvariantCulture)) / 1e6;
}
