using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using Mc149.Gateway.Cli.Demo;
using Mc149.Gateway.Receiver.Serial;

namespace Mc149.Gateway.Benchmarks;

/// <summary>
/// The gateway beside gpsd and a bridge, each on a pseudo-terminal of its own,
/// with the same bytes and the same mosquitto.
/// </summary>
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
            if (turn == 2 * WarmUpEpochs)
            {
                cpuBeforeMs = [.. sides.Select(CpuMs)];
            }

            SleepUntil(start, turn * 25);
            sent[(Topics[turn % 2], utc)] = Stopwatch.GetTimestamp();
            (turn % 2 == 0 ? ours : peer).Master.Write(bytes);
            Thread.Sleep(10);
        }

        double[] cpuMsPerSecond = [.. sides.Select((side, i) => (CpuMs(side) - cpuBeforeMs[i]) / (Epochs / 20.0))];
        double[] residentMb = MemoryMb("VmRSS");
        double[] privateMb = MemoryMb("RssAnon");
        double[][] latenciesUs = [.. Topics.Select(LatenciesUs)];
        Array.ForEach([.. sides.SelectMany(side => side), broker], Lab.Stop);
        if (latenciesUs.Any(side => side.Length < Epochs - 2))
        {
            throw new InvalidOperationException(
                $"Of {Epochs} epochs, {latenciesUs[0].Length} came through mc149 "
                + $"and {latenciesUs[1].Length} through the peer.");
        }

        ReportPercentile(
            "Last serial byte to subscriber at 20 Hz, median; gpsd and bridge", latenciesUs, 0.5, "µs", 0.6);
        ReportPercentile("The same, 99th percentile", latenciesUs, 0.99, "µs", 0.7);
        Lab.Report("CPU time at 20 Hz", cpuMsPerSecond[0], cpuMsPerSecond[1], "ms/s", 0.4);
        Lab.Report("Resident memory at 20 Hz", residentMb[0], residentMb[1], "MiB", 0.9);
        Lab.Report("Private memory at 20 Hz", privateMb[0], privateMb[1], "MiB", 0.7);

        double[] MemoryMb(string figure) =>
            [.. sides.Select(side => side.Sum(process => Lab.StatusOf(process, figure)) / 1024.0)];

        double[] LatenciesUs(string topic) =>
        [
            .. arrivals.Where(one => one.Topic == topic)
                .Select(one => (Utc: TimeIn(one.Json), one.At))
                .Where(one => one.Utc >= Lab.TimeOf(50, WarmUpEpochs))
                .DistinctBy(one => one.Utc)
                .Select(one => Stopwatch.GetElapsedTime(sent[(topic, one.Utc)], one.At).TotalMicroseconds),
        ];
    }

    public static void MeasureStart(Lab lab)
    {
        long[] firstArrivals = new long[2];
        void NoteArrival(string topic, string json, long at) =>
            Interlocked.CompareExchange(ref firstArrivals[Array.IndexOf(Topics, topic)], at, 0);

        Process broker = lab.StartBroker(Topics, NoteArrival).Broker;
        List<double>[] startsMs = [[], []];
        for (int round = 0; round < 2 * Starts; round++)
        {
            int side = round % 2;
            using var port = new PseudoTerminal(lab.PathOf(side == 0 ? "ours" : "peer"));
            Volatile.Write(ref firstArrivals[side], 0);
            long start = Stopwatch.GetTimestamp();
            Process[] processes = Launch(lab, side);

            // At 20 Hz, from a phase that differs in each round.
            // What comes before the port is open is lost, as on a real one.
            int phaseMs = round / 2 * 50 / Starts;
            for (int i = 0; Volatile.Read(ref firstArrivals[side]) == 0 && i < 400; i++)
            {
                SleepUntil(start, phaseMs + (i * 50));
                port.Master.Write(port.HasListener ? Lab.Epoch(Lab.TimeOf(50, i), Lab.SentAt20Hz, withSky: false) : []);
            }

            if (firstArrivals[side] == 0)
            {
                throw new InvalidOperationException($"Nothing came on {Topics[side]}.");
            }

            startsMs[side].Add(Stopwatch.GetElapsedTime(start, firstArrivals[side]).TotalMilliseconds);
            Array.ForEach(processes, Lab.Stop);
        }

        Lab.Stop(broker);
        ReportPercentile("Process start to first position at 20 Hz", startsMs, 0.5, "ms", 1.0 / 3);
    }

    private static void ReportPercentile(
        string measure, IEnumerable<double>[] sides, double share, string unit, double targetRatio) =>
        Lab.Report(measure, Lab.Percentile(sides[0], share), Lab.Percentile(sides[1], share), unit, targetRatio);

    private static void SleepUntil(long start, int dueMs)
    {
        int elapsedMs = (int)Stopwatch.GetElapsedTime(start).TotalMilliseconds;
        Thread.Sleep(Math.Max(0, dueMs - elapsedMs));
    }

    private static DateTime TimeIn(string json) => ((DateTime)JsonNode.Parse(json)!["time"]!).ToUniversalTime();

    private static Process[] Launch(Lab lab, int side)
    {
        if (side == 0)
        {
            return [lab.StartGateway(lab.PathOf("ours"), "--passive")];
        }

        string port = $"{EmbeddedBroker.FreePort(0)}";
        string bridge = Path.Combine(AppContext.BaseDirectory, "scripts", "bridge.py");
        return
        [
            lab.Start("/usr/sbin/gpsd", "-N", "-n", "-b", "-S", port, new FileInfo(lab.PathOf("peer")).LinkTarget!),
            lab.Start("/usr/bin/python3", bridge, port, $"{lab.BrokerPort}"),
        ];
    }

    private static double CpuMs(Process[] processes) =>
        processes.SelectMany(process => Directory.GetDirectories($"/proc/{process.Id}/task")).Sum(CpuNs) / 1e6;

    // The scheduler's own count of a thread's time on a processor.
    private static double CpuNs(string task)
    {
        string[] counts = File.ReadAllText(task + "/schedstat").Split(' ');
        return double.Parse(counts[0], CultureInfo.InvariantCulture);
    }
}
