using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Iot.Device.Nmea0183;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nmea;

namespace Mc149.Gateway.Benchmarks;

/// <summary>
/// One epoch of all seven sentences, with every field read. The peer is handed its lines as strings, already split.
/// </summary>
public class ParsingBenchmarks : IFrameSink
{
    private readonly byte[] bytes = Lab.Epoch(Lab.TimeOf(1000, 0), Sentences.All, withSky: true);
    private readonly string[] lines;
    private readonly Framer framer;
    private long sum;

    public ParsingBenchmarks()
    {
        lines = Encoding.ASCII.GetString(bytes).Split("\r\n", StringSplitOptions.RemoveEmptyEntries);
        framer = new Framer(this);
    }

    [Benchmark]
    public long Ours()
    {
        framer.Feed(bytes, 0, bytes.Length);
        return sum;
    }

    [Benchmark]
    public int Peer()
    {
        DateTimeOffset lastTime = DateTimeOffset.UnixEpoch;
        int valid = 0;
        foreach (string line in lines)
        {
            // Its typed sentences parse all their fields as they are made.
            TalkerSentence sentence = TalkerSentence.FromSentenceString(line, out _)!;
            valid += sentence.TryGetTypedValue(ref lastTime) is { Valid: true } ? 1 : 0;
        }

        return valid;
    }

    public void OnFrame(NvmxFrame frame) => throw new InvalidOperationException("The input is NMEA.");

    public void OnSentence(NmeaSentence sentence) => sum += sentence.Kind() switch
    {
        Sentences.Gga => Read(new Gga(sentence)),
        Sentences.Gll => Read(new Gll(sentence)),
        Sentences.Gsa => Read(new Gsa(sentence)),
        Sentences.Gsv => Read(new Gsv(sentence)),
        Sentences.Rmc => Read(new Rmc(sentence)),
        Sentences.Vtg => Read(new Vtg(sentence)),
        _ => Read(new Zda(sentence)),
    };

    internal static void Run(Lab lab)
    {
        Job job = Job.Default.WithWarmupCount(4).WithIterationCount(10).WithToolchain(InProcessEmitToolchain.Instance);
        ManualConfig config = ManualConfig.CreateEmpty()
            .AddLogger(NullLogger.Instance)
            .AddColumnProvider(DefaultColumnProviders.Instance)
            .AddDiagnoser(MemoryDiagnoser.Default)
            .AddJob(job)
            .WithArtifactsPath(lab.PathOf("parsing"));
        Summary summary = BenchmarkRunner.Run<ParsingBenchmarks>(config);
        BenchmarkReport ours = summary.Reports[0];
        BenchmarkReport peer = summary.Reports[1];
        Lab.Report("Parsing an epoch in process; `Iot.Device.Nmea0183`", MedianUs(ours), MedianUs(peer), "µs", 0.1);
        Lab.Report("Allocated for it", AllocatedBytes(ours), AllocatedBytes(peer), "B", 0);
    }

    private static double MedianUs(BenchmarkReport report) => report.ResultStatistics!.Median / 1000;

    private static long AllocatedBytes(BenchmarkReport report) =>
        report.GcStats.GetBytesAllocatedPerOperation(report.BenchmarkCase)!.Value;

    private static long Read(Gga s) =>
        s.TimeOfDayMs + s.LatitudeNanodegrees + s.LongitudeNanodegrees + s.Quality + s.Satellites + s.HdopThousandths
        + s.HeightAboveSeaMm + s.GeoidSeparationMm + s.CorrectionAgeMs + s.CorrectionStation;

    private static long Read(Gll s) =>
        s.LatitudeNanodegrees + s.LongitudeNanodegrees + s.TimeOfDayMs + s.Status + s.Mode;

    private static long Read(Rmc s) =>
        s.TimeOfDayMs + s.Status + s.LatitudeNanodegrees + s.LongitudeNanodegrees + s.SpeedMmPerSecond
        + s.TrackMillidegrees + s.UnixDay + s.MagneticVariationMillidegrees + s.Mode + s.NavigationalStatus;

    private static long Read(Vtg s) =>
        s.TrackMillidegrees + s.MagneticTrackMillidegrees + s.SpeedMilliknots + s.SpeedMetresPerHour + s.Mode;

    private static long Read(Zda s) => s.TimeOfDayMs + s.UnixDay + s.ZoneHours + s.ZoneMinutes;

    private static long Read(Gsa s)
    {
        long total = s.Selection + s.FixType + s.PdopThousandths + s.HdopThousandths + s.VdopThousandths + s.SystemId;
        for (int slot = s.Slots - 1; slot >= 0; slot--)
        {
            total += s.Satellite(slot);
        }

        return total;
    }

    private static long Read(Gsv s)
    {
        long total = s.Pages + s.Page + s.InView + s.SignalId;
        for (int i = s.Count - 1; i >= 0; i--)
        {
            total += s.Satellite(i) + s.ElevationDegrees(i) + s.AzimuthDegrees(i) + s.SnrDbHz(i);
        }

        return total;
    }
}
