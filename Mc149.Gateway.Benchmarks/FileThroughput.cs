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
        double[] ms = MediansMs(
            lab, Epochs, "\"$0\" decode nmea", "gpsdecode < nmea", "\"$0\" decode nvmx", "\"$0\" decode --sky nmea");
        double SizeMb(string name) => new FileInfo(lab.PathOf(name)).Length / 1e6;

        double nmeaMs = ms[0];
        double peerMs = ms[1];
        double nvmxMs = ms[2];
        double skyMs = ms[3];
        Lab.Report($"NMEA file to JSON ({SizeMb("nmea"):0} MB); `gpsdecode`", nmeaMs, peerMs, "ms", 1.0 / 15);
        Lab.Report("The same, and a second pass for `--sky`", nmeaMs + skyMs, peerMs, "ms", null);
        Lab.Report(
            $"NVMX file to JSON ({SizeMb("nvmx"):0} MB); those epochs as NMEA, through mc149", nvmxMs, nmeaMs, "ms", 1);
    }

    /// <summary>A real pulse's phase beside allantools, and then eight times as much of it at the same taus.</summary>
    public static void RunStability(Lab lab)
    {
        string phase = Path.GetFullPath("../shared/captures/phase/gps-pulse.txt.gz");
        string python = Environment.GetEnvironmentVariable("ALLANTOOLS_PYTHON") ?? "python3";
        string script = Path.Combine(AppContext.BaseDirectory, "scripts", "stability.py");
        string ours = "\"$0\" stability --taus 1,100,10000 " + phase;
        double[] ms = MediansMs(lab, 3, $"\"$0\" stability {phase}", $"{python} {script} {phase}",
            ours + string.Concat(Enumerable.Repeat(" " + phase, 7)), ours);
        Lab.Report("`stability` on 241,218 phases; allantools", ms[0], ms[1], "ms", 0.2);
        Lab.Report("Three taus on eight times as many; eight such runs", ms[2], 8 * ms[3], "ms", 1.1);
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
        double[] ms = MediansMs(lab, 2800, "\"$0\" decode day", "rnx2rtkp -p 0 -sys G,R day.obs day.nav 2> /dev/null");
        Lab.Report("A day of ranges with every check; `rnx2rtkp -p 0`", ms[0], ms[1], "ms", 0.25);
    }

    /// <summary>A day at 1 Hz, made of a real one that has an epoch in 30 s.</summary>
    public static void RunVerify(Lab lab)
    {
        const string Script = "cd \"$0\" && zcat \"$1\" > sparse && for n in $(seq 30); do cat sparse; done > dense";
        lab.Start("sh", "-c", Script, lab.PathOf(""), Path.GetFullPath("../shared/captures/ranges/day.nvmx.gz"))
            .WaitForExit();
        double[] ms = MediansMs(lab, 100, "\"$0\" verify dense");
        Lab.Report("`verify` on a day at 1 Hz (94 MB); a second", ms[0], 1000, "ms", 1);
    }

    private static void Write(string path, Sentences mask)
    {
        using FileStream file = File.Create(path);
        for (int i = 0; i < Epochs; i++)
        {
            file.Write(Lab.Epoch(Lab.TimeOf(1000, i), mask, withSky: true));
        }
    }

    // The commands take turns, so that a busy spell of the machine slows all alike.
    private static double[] MediansMs(Lab lab, int leastLines, params string[] commands)
    {
        double[][] rounds = [.. Enumerable.Range(0, Rounds)
            .Select(_ => Array.ConvertAll(commands, command => TimeMs(lab, command, leastLines)))];
        return [.. commands.Select((_, i) => Lab.Percentile(rounds.Select(round => round[i]), 0.5))];
    }

    private static double TimeMs(Lab lab, string command, int leastLines)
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
