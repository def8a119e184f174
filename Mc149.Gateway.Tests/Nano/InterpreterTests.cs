using System.Reflection;
using Mc149.Gateway.Nano.Tests.Shared;

namespace Mc149.Gateway.Tests.Nano;

/// <summary>The core on the real nanoCLR. It exits 0 whatever happens, so each test looks for lines of its own.</summary>
[Collection(nameof(RunsAlone))]
public class InterpreterTests : Scratch
{
    // An assembly's array data may not pass 64 KB, so a capture is spread over several.
    private const int PartBytes = 50_000;

    private static readonly string Built = Path.Combine(Needs.Root, "artifacts", "nano");
    private static readonly Lazy<Result> Build = new(() => Child.Run("dotnet", "build", Path.Combine(Needs.Root, "nf.proj"), "--disable-build-servers"));

    [Fact]
    public void The_nanoFramework_tests_pass()
    {
        string[] output = Interpret("nanoFramework.TestFramework", "nanoFramework.UnitTestLauncher", "NFUnitTest");

        Assert.DoesNotContain(output, line => line.StartsWith("Test failed", StringComparison.Ordinal));
        Assert.True(output.Count(line => line.StartsWith("Test passed", StringComparison.Ordinal)) == 5, string.Join('\n', output));
    }

    [Theory]
    [InlineData("nvmx/tokyo.nvmx")]
    [InlineData("nvmx/tokyo.nmea")]
    public void Tokyo_gives_byte_for_byte_the_payloads_of_NET(string capture)
    {
        byte[][] parts = [.. File.ReadAllBytes(Needs.Capture(capture)).Chunk(PartBytes)];
        var expected = new List<string>();
        var player = new CapturePlayer(expected.Add);
        Array.ForEach(parts, player.Play);
        string[] names = [.. parts.Select((part, i) => Compile($"Part{i}", "library", $"public static class Part{i} {{ public static byte[] Bytes = {{ {string.Join(',', part)} }}; }}"))];
        string play = string.Concat(names.Select(name => $"player.Play({name}.Bytes);"));
        Compile("Player", "exe", $$"""
            using System;
            using Mc149.Gateway.Nano.Tests.Shared;
            using Heap = nanoFramework.Runtime.Native.GC;
            static class Program
            {
                static void Main()
                {
                    uint free = Heap.Run(true);
                    var player = new CapturePlayer(null);
                    long start = DateTime.UtcNow.Ticks;
                    {{play}}
                    long epochUs = (DateTime.UtcNow.Ticks - start) / 10 / player.Positions;
                    Console.WriteLine("figures: " + epochUs + " us an epoch, " + (free - Heap.Run(true)) + " bytes of heap, " + player.Positions + " positions");
                    player = new CapturePlayer(Console.WriteLine);
                    {{play}}
                    Console.WriteLine("the end");
                }
            }
            """, names);

        string[] output = Interpret(["nanoFramework.Runtime.Native", .. names, "Player"]);

        Assert.True(output.Contains("the end"), string.Join('\n', output.TakeLast(9)));
        Assert.Equal(130, player.Positions);
        Assert.Equal(expected, output.Where(line => line.StartsWith("payload ", StringComparison.Ordinal)));
        TestContext.Current.TestOutputHelper!.WriteLine($"{capture} {output.Single(line => line.StartsWith("figures", StringComparison.Ordinal))}");
    }

    private static string[] Tool(string variable)
    {
        Needs.Variable("NANO_LIBS", "a folder of nanoFramework's assemblies");
        Needs.Variable("NANO_MDP", "nanoFramework's metadata processor");
        Needs.Variable("NANO_CLR", "the nanoCLR interpreter");
        Assert.True(Build.Value.ExitCode == 0, string.Join('\n', Build.Value.Output));
        return Environment.GetEnvironmentVariable(variable)!.Split(' ');
    }

    private string Find(string file) => File.Exists(PathOf(file)) ? PathOf(file)
        : File.Exists(Path.Combine(Built, file)) ? Path.Combine(Built, file)
        : Directory.GetFiles(Environment.GetEnvironmentVariable("NANO_LIBS")!, file, SearchOption.AllDirectories)[0];

    private string[] Interpret(params string[] assemblies) =>
        Child.Run([.. Tool("NANO_CLR"), .. new[] { "mscorlib", "Mc149.Protocol.Portable" }.Concat(assemblies).Select(name => Find(name + ".pe"))]).Output;

    private string Compile(string name, string kind, string source, params string[] parts)
    {
        string[] converter = Tool("NANO_MDP");
        string compiler = typeof(InterpreterTests).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(metadata => metadata.Key == "Compiler").Value!;
        string[] references = ["mscorlib", "Mc149.Protocol.Portable", "nanoFramework.Runtime.Native", .. parts];
        string[] shared = kind == "exe" ? [Path.Combine(Needs.Root, "Mc149.Gateway.Nano.Tests", "Shared", "CapturePlayer.cs")] : [];
        Result compiled = Child.Run([
            "dotnet", compiler, "-nologo", "-noconfig", "-nostdlib", "-optimize", "-nullable:annotations", "-runtimemetadataversion:v4.0.30319", "-target:" + kind, "-out:" + PathOf(name + ".dll"),
            .. references.Select(reference => "-r:" + Find(reference + ".dll")), Write(name + ".cs", source), .. shared]);
        Result converted = Child.Run([
            .. converter, .. references.SelectMany(reference => new[] { "-loadhints", reference, Find(reference + ".dll") }), "-parse", PathOf(name + ".dll"), "-compile", PathOf(name + ".pe"), "false"]);
        Assert.True(File.Exists(PathOf(name + ".pe")), string.Join('\n', [.. compiled.Output, .. converted.Output, converted.Errors]));
        return name;
    }
}
