using System.Globalization;
using System.Text.RegularExpressions;
using Mc149.Protocol.Portable.Nmea;

namespace Mc149.Gateway.Benchmarks;

/// <summary>
/// The instructions that nanoCLR spends on an epoch of the whole firmware, against those of 0.3.0.
/// Each is the difference between a run with the counted epochs and one without, so the start drops out.
/// </summary>
internal sealed partial class FirmwareWork(Lab lab)
{
    private const string Peer = "6f1aa1e";
    private const int WarmUpSeconds = 5;
    private const int CountedSeconds = 10;

    // An assembly's array data may not pass 64 KB.
    private const int EpochsInAssembly = 30;

    private static readonly DateTime Start = new(2026, 3, 1, 10, 0, 0, DateTimeKind.Utc);
    private static readonly string Shared = Path.GetFullPath("Mc149.Gateway.Nano.Tests/Shared");

    private int assemblies;

    public void Run()
    {
        Directory.CreateDirectory(lab.PathOf("peer"));
        NanoRelease.Run("git", "archive", "-o", lab.PathOf("peer.tar"), Peer);
        NanoRelease.Run("tar", "-xf", lab.PathOf("peer.tar"), "-C", lab.PathOf("peer"));
        var ours = new NanoRelease(Path.GetFullPath("."));
        var peer = new NanoRelease(lab.PathOf("peer"));
        foreach (int hertz in new[] { 1, 10 })
        {
            foreach (string protocol in new[] { "nvmx", "nmea" })
            {
                int warmUp = WarmUpSeconds * hertz;
                int counted = CountedSeconds * hertz;
                string[] before = CompileEpochs(ours, protocol, hertz, 0, warmUp);
                string[] all = [.. before, .. CompileEpochs(ours, protocol, hertz, warmUp, counted)];
                string name = $"An epoch of {protocol.ToUpperInvariant()} at {hertz} Hz; 0.3.0";
                Lab.Report(name, Millions(ours), Millions(peer), "M", hertz == 1 ? 1.0 / 2 : 1.0 / 3);

                double Millions(NanoRelease release)
                {
                    Task<long> start = CountAsync(release, protocol, hertz, before);
                    Task<long> whole = CountAsync(release, protocol, hertz, all);
                    return (whole.Result - start.Result) / 1e6 / counted;
                }
            }
        }
    }

    [GeneratedRegex(@"Collected : (\d+)")]
    private static partial Regex Collected();

    private string[] CompileEpochs(NanoRelease release, string protocol, int hertz, int first, int count)
    {
        List<string> paths = [];
        foreach (int[] indices in Enumerable.Range(first, count).Chunk(EpochsInAssembly))
        {
            string path = NewPath();
            string bytes = string.Join(',', indices.SelectMany(Epoch));
            string name = Path.GetFileName(path);
            string source = $$"""public class {{name}} { public static byte[] Bytes = { {{bytes}} }; }""";
            File.WriteAllText(path + ".cs", source);
            release.Compile(path, "library", [path + ".cs"], []);
            paths.Add(path);
        }

        return [.. paths];

        byte[] Epoch(int index)
        {
            Sentences mask = protocol == "nmea" ? Sentences.All : Sentences.None;
            byte[] epoch = Lab.Epoch(Start.AddMilliseconds(index * 1000 / hertz), mask, withSky: true);
            return [(byte)(epoch.Length >> 8), (byte)epoch.Length, .. epoch];
        }
    }

    private Task<long> CountAsync(NanoRelease release, string protocol, int hertz, string[] epochs)
    {
        string path = NewPath();
        IEnumerable<string> plays = epochs.Select(one => $"load.Play({Path.GetFileName(one)}.Bytes, {1000 / hertz});");
        File.WriteAllText(path + ".cs", $$"""
            static class Program
            {
                static void Main()
                {
                    var load = new Mc149.Gateway.Nano.Tests.Shared.FirmwareLoad(
                        "{{protocol}}", {{new DateTimeOffset(Start).ToUnixTimeMilliseconds()}});
                    {{string.Concat(plays)}}
                    System.Console.WriteLine("the end");
                }
            }
            """);
        string[] sources = [path + ".cs", Shared + "/FirmwareLoad.cs", Shared + "/MadeUpModule.cs", .. release.Logic];
        return Task.Run(() =>
        {
            release.Compile(path, "exe", sources, epochs);
            string[] callgrind = ["valgrind", "--tool=callgrind", "--callgrind-out-file=/dev/null"];
            string output = NanoRelease.Run([.. callgrind, .. release.Interpreter([.. epochs, path])]);

            // The interpreter exits 0 whatever happens.
            return output.Contains("the end", StringComparison.Ordinal)
                ? long.Parse(Collected().Match(output).Groups[1].Value, CultureInfo.InvariantCulture)
                : throw new InvalidOperationException("The firmware did not run to the end:\n" + output);
        });
    }

    private string NewPath() => lab.PathOf($"Part{++assemblies}");
}
