using System.Diagnostics;
using Mc149.Protocol.Portable.Nmea;

namespace Mc149.Gateway.Benchmarks;

/// <summary>Whole processes, from a file to JSON in a file.</summary>
internal static class FileThroughput
{
    private const int Epochs = 50_000;
    private const int Rounds = 9;

    public static void Run(Lab lab)
    {
        Write(lab.PathOf("nmea"), Sentences.All);
        Write(lab.PathOf("nvmx"), Sentences.None);
        string[] commands =
        [
            "\"$0\" decode nmea",
            "gpsdecode < nmea",
            "\"$0\" decode nvmx",
            "\"$0\" decode --sky nmea",
        ];
        double[] TimeEachMs() => [.. commands.Select(command => TimeMs(lab, command))];
        double[][] rounds = [.. Enumerable.Range(0, Rounds).Select(_ => TimeEachMs())];
        double MedianMs(int command) => Lab.Percentile(rounds.Select(round => round[command]), 0.5);
        double SizeMb(string name) => new FileInfo(lab.PathOf(name)).Length / 1e6;

        (double nmeaMs, double peerMs) = (MedianMs(0), MedianMs(1));
        (double nvmxMs, double skyMs) = (MedianMs(2), MedianMs(3));
        Lab.Report($"NMEA file to JSON ({SizeMb("nmea"):0} MB); `gpsdecode`", nmeaMs, peerMs, "ms", 1.0 / 15);
        Lab.Report("The same, and a second pass for `--sky`", nmeaMs + skyMs, peerMs, "ms", null);
        Lab.Report(
            $"NVMX file to JSON ({SizeMb("nvmx"):0} MB); those epochs as NMEA, through mc149", nvmxMs, nmeaMs, "ms", 1);
    }

    /// <summary>A real day with every check on, beside RTKLIB's single-point solution of the same data.</summary>
    public static void RunChecks(Lab lab)
    {
        string capture = Path.GetFullPath("../shared/captures/ranges/day.nvmx.gz");
        lab.Start(
            "sh",
            "-c",
            "cd \"$1\" && zcat \"$2\" > day && \"$0\" rinex day --out day",
            lab.Binary,
            lab.PathOf(""),
            capture).WaitForExit();
        string[] commands = ["\"$0\" decode day", "rnx2rtkp -p 0 -sys G,R day.obs day.nav 2> /dev/null"];
        double[][] rounds =
        [
            .. Enumerable.Range(0, Rounds).Select(
                _ => Array.ConvertAll(commands, command => TimeMs(lab, command, 2800))),
        ];
        double MedianMs(int command) => Lab.Percentile(rounds.Select(round => round[command]), 0.5);
        Lab.Report("A day of ranges with every check; `rnx2rtkp -p 0`", MedianMs(0), MedianMs(1), "ms", 0.25);
    }

    private static void Write(string path, Sentences mask)
    {
        using FileStream file = File.Create(path);
        for (int i = 0; i < Epochs; i++)
        {
            file.Write(Lab.Epoch(Lab.TimeOf(1000, i), mask, withSky: true));
        }
    }

    private static double TimeMs(Lab lab, string command, int leastLines = Epochs)
    {
        File.Delete(lab.PathOf("out"));
        var watch = Stopwatch.StartNew();
        lab.Start("sh", "-c", $"cd \"$1\" && exec {command} > out", lab.Binary, lab.PathOf("")).WaitForExit();
        double elapsedMs = watch.Elapsed.TotalMilliseconds;
        return File.ReadLines(lab.PathOf("out")).Count() >= leastLines
            ? elapsedMs
            : throw new InvalidOperationException($"{command} did not decode every epoch.");
    }
}
