using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Mc149.Gateway.Cli.Demo;
using Mc149.Gateway.Receiver.Serial;
using Mc149.Gnss.Checks;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Rtcm;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;

namespace Mc149.Gateway.Benchmarks;

/// <summary>
/// From an epoch's last serial byte to its RTCM and to a rover's solution, on a real pair; and what encoding allocates.
/// </summary>
internal static class RtcmLatency
{
    private const string Site = "35.134707705,136.977577939,104.853";
    private const int WarmUpEpochs = 30;

    public static void Run(Lab lab)
    {
        byte[] capture = File.ReadAllBytes("../shared/captures/pair/base.nvmx");
        int port = EmbeddedBroker.FreePort(0);
        Process broker = lab.StartBroker(["none"], (_, _, _) => { }).Broker;
        using var module = new PseudoTerminal(lab.PathOf("base"));
        Process gateway = lab.StartGateway(lab.PathOf("base"), "--passive", "--rtcm", $"{port}", "--site", Site);
        SpinWait.SpinUntil(() => module.HasListener);
        Thread.Sleep(500);
        using var client = new TcpClient("127.0.0.1", port) { ReceiveTimeout = 5000 };
        byte[] received = new byte[1 << 16];
        var latenciesUs = new List<double>();
        foreach (byte[] epoch in Epochs(capture))
        {
            long start = Play(module, epoch);
            client.Client.Receive(received);
            latenciesUs.Add(Stopwatch.GetElapsedTime(start).TotalMicroseconds);
        }

        Array.ForEach([gateway, broker], Lab.Stop);
        Lab.Report("Last serial byte to an RTCM client, median; a millisecond",
            Lab.Percentile(latenciesUs.Skip(WarmUpEpochs), 0.5), 1000, "µs", 1);
        long allocated = AllocatedBytes(capture);
        Console.WriteLine(
            $"| Allocated to encode those epochs | {allocated} B | | | 0 | {(allocated == 0 ? "met" : "**missed**")} "
                + $"|");
        RunRover(lab, capture);
    }

    private static void RunRover(Lab lab, byte[] baseCapture)
    {
        int port = EmbeddedBroker.FreePort(0);
        using var arrivals = new BlockingCollection<long>();
        Process broker = lab.StartBroker(["mc149/+/position/rtk"], (_, _, arrived) => arrivals.Add(arrived)).Broker;
        using var baseModule = new PseudoTerminal(lab.PathOf("base-of-rover"));
        using var module = new PseudoTerminal(lab.PathOf("rover"));
        Process ofBase = lab.StartGateway(
            lab.PathOf("base-of-rover"), "--passive", "--id", "base", "--rtcm", $"{port}", "--site", Site);
        SpinWait.SpinUntil(() => baseModule.HasListener);
        string source = $"tcp://127.0.0.1:{port}";
        Process rover = lab.StartGateway(
            lab.PathOf("rover"),
            ["--passive", "--id", "rover", "--state-dir", lab.PathOf("rover-state"), "--corrections", source]);
        SpinWait.SpinUntil(() => module.HasListener);
        Thread.Sleep(500);
        var latenciesMs = new List<double>();
        byte[] capture = File.ReadAllBytes("../shared/captures/pair/rover.nvmx");
        foreach ((byte[] baseEpoch, byte[] epoch) in Epochs(baseCapture).Zip(Epochs(capture)))
        {
            baseModule.WriteAll(baseEpoch, CancellationToken.None);
            long start = Play(module, epoch);
            bool isSolved = arrivals.TryTake(out long arrived, 500);
            latenciesMs.Add(isSolved ? Stopwatch.GetElapsedTime(start, arrived).TotalMilliseconds : double.MaxValue);
        }

        Array.ForEach([rover, ofBase, broker], Lab.Stop);
        Lab.Report("Last serial byte to a rover's solution at a subscriber, median; 20 ms",
            Lab.Percentile(latenciesMs.Skip(WarmUpEpochs), 0.5), 20, "ms", 1);
    }

    private static IEnumerable<byte[]> Epochs(byte[] capture) =>
        Regex.Matches(Encoding.Latin1.GetString(capture), "(?s).*?NVMXx.*?(?=NVMX[rie]|\\z)")
            .Select(epoch => Encoding.Latin1.GetBytes(epoch.Value));

    // Gives when the last byte went. On a real port, all the others have been read by then.
    private static long Play(PseudoTerminal module, byte[] epoch)
    {
        module.WriteAll(epoch.AsSpan(..^1), CancellationToken.None);
        Thread.Sleep(40);
        long start = Stopwatch.GetTimestamp();
        module.Master.Write(epoch.AsSpan(^1));
        return start;
    }

    private static long AllocatedBytes(byte[] capture)
    {
        var ranges = new RangeExaminer();
        var encoder = new RtcmEncoder(ranges.Ephemerides, isMsm7: true) { Station = new Vector3d(1, 2, 3) };
        var allocated = new List<long>();
        var decoder = new CaptureDecoder(Encode, null, new DecoderOptions { Evidence = ranges });
        new Framer(decoder).Feed(capture, 0, capture.Length);
        return allocated.Skip(WarmUpEpochs).Sum();

        void Encode(Epoch epoch, byte[] json, int count)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            encoder.Add(ranges.Latest!, epoch.Fix);
            allocated.Add(GC.GetAllocatedBytesForCurrentThread() - before);
        }
    }
}
