using System.IO.Compression;
using Mc149.Gateway.Nano.Tests.Shared;

namespace Mc149.Gateway.Tests.Nano;

/// <summary>The core on the real nanoCLR.</summary>
public class InterpreterTests : Scratch
{
    // An assembly's array data may not pass 64 KB, so a capture is spread over several.
    private const int PartBytes = 60_000;
    private const string Native = Toolchain.Native;

    private Toolchain Tools => new(PathOf(""));

    [Fact]
    public void The_nanoFramework_tests_pass()
    {
        string[] output =
            Tools.Interpret("nanoFramework.TestFramework", "nanoFramework.UnitTestLauncher", "NFUnitTest");

        Assert.Empty(Starting("Test failed", output));
        Assert.True(Starting("Test passed", output).Length == 6, string.Join('\n', output));
    }

    [Theory]
    [InlineData("nvmx/tokyo.nvmx", 0, 130, 130, "\"fix\":\"ok\"")]
    [InlineData("nvmx/tokyo.nmea", 0, 130, 130, "\"fix\":\"ok\"")]
    [InlineData("field/spoofed.nmea.gz", 0, 303, 303, "\"reason\":\"spoofing\"")]
    [InlineData("field/walk.nmea.gz", 10_000, 10, 200, "\"fix\":\"ok\"")]
    public void A_capture_gives_byte_for_byte_the_payloads_of_NET(
        string capture, int toleranceMm, int fewestPositions, int mostPositions, string inMostPositions)
    {
        byte[][] parts = [.. Unpacked(Needs.Capture(capture)).Chunk(PartBytes)];
        var expected = new List<string>();
        var player = new CapturePlayer(expected.Add, toleranceMm);
        Array.ForEach(parts, player.Play);
        player.Finish();

        string[] output = PlayOnInterpreter(parts, toleranceMm);

        Assert.True(output.Contains("the end"), string.Join('\n', output.TakeLast(9)));
        Assert.Equal(expected, Starting("payload ", output));
        string[] positions = [.. Starting("payload position ", output).Select(PayloadOf)];
        Assert.InRange(positions.Length, fewestPositions, mostPositions);
        Assert.True(2 * positions.Count(position => position.Contains(inMostPositions)) > positions.Length);
        TestContext.Current.TestOutputHelper!.WriteLine($"{capture} {Assert.Single(Starting("figures", output))}");
    }

    private static string[] Starting(string start, string[] lines) =>
        [.. lines.Where(line => line.StartsWith(start, StringComparison.Ordinal))];

    private static string PayloadOf(string line) =>
        Encoding.UTF8.GetString(Convert.FromBase64String(line.Split(' ')[2]));

    private static byte[] Unpacked(string path)
    {
        using FileStream file = File.OpenRead(path);
        bool isPacked = Path.GetExtension(path) == ".gz";
        using Stream plain = isPacked ? new GZipStream(file, CompressionMode.Decompress) : file;
        using var bytes = new MemoryStream();
        plain.CopyTo(bytes);
        return bytes.ToArray();
    }

    private string CompilePart(byte[] part, int index)
    {
        string name = $"Part{index}";
        string bytes = string.Join(',', part);
        string source = $$"""public static class {{name}} { public static byte[] Bytes = { {{bytes}} }; }""";
        return Tools.Compile(name, "library", [Write(name + ".cs", source)]);
    }

    // Once for the figures, and once for the payloads.
    private string[] PlayOnInterpreter(byte[][] parts, int toleranceMm)
    {
        string[] names = [.. parts.Select(CompilePart)];
        string play = string.Concat(names.Select(name => $"player.Play({name}.Bytes);")) + "player.Finish();";
        string program = Write("Program.cs", $$"""
            using System;
            using Mc149.Gateway.Nano.Tests.Shared;
            using Heap = nanoFramework.Runtime.Native.GC;
            static class Program
            {
                static void Main()
                {
                    uint free = Heap.Run(true);
                    var player = new CapturePlayer(null, {{toleranceMm}});
                    long start = DateTime.UtcNow.Ticks;
                    {{play}}
                    long tookUs = (DateTime.UtcNow.Ticks - start) / 10;
                    long held = free - Heap.Run(true);
                    Console.WriteLine("figures: " + tookUs + " us, " + held + " bytes, " + player.Positions + " sent");
                    player = new CapturePlayer(Console.WriteLine, {{toleranceMm}});
                    {{play}}
                    Console.WriteLine("the end");
                }
            }
            """);
        string player = Path.Combine(Needs.Root, "Mc149.Gateway.Nano.Tests", "Shared", "CapturePlayer.cs");
        Tools.Compile("Player", "exe", [program, player], [Native, .. names]);
        return Tools.Interpret([Native, .. names, "Player"]);
    }
}
