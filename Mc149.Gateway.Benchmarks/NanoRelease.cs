using System.Diagnostics;
using System.Reflection;

namespace Mc149.Gateway.Benchmarks;

/// <summary>One version of the firmware, built for nanoCLR, and programs that are compiled against it.</summary>
internal sealed class NanoRelease
{
    private readonly string root;
    private readonly string built;
    private readonly string[] assemblies;

    /// <param name="root">A checkout of that version.</param>
    public NanoRelease(string root)
    {
        this.root = root;
        built = Path.Combine(root, "artifacts", "nano");
        Run("dotnet", "build", Path.Combine(root, "nano", "Core"), "-c", "Release");
        string classLibrary = Directory.GetFiles(Variable("NANO_LIBS"), "mscorlib.pe", SearchOption.AllDirectories)[0];
        File.Copy(classLibrary, Path.Combine(built, "mscorlib.pe"), overwrite: true);
        string[] parts = ["mscorlib", "Mc149.Protocol.Portable.Decoding", "Mc149.Protocol.Portable"];
        assemblies = [.. parts.Select(name => Path.Combine(built, name)).Where(path => File.Exists(path + ".pe"))];
    }

    public string[] Logic => Directory.GetFiles(Path.Combine(root, "Mc149.Gateway.Nano", "Logic"));

    private static string Compiler => typeof(NanoRelease).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
        .Single(metadata => metadata.Key == "Compiler").Value!;

    /// <summary>Gives its output and its errors.</summary>
    public static string Run(params string[] words)
    {
        var start = new ProcessStartInfo(words[0], words[1..])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd() + errors.Result;
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException($"{words[0]} failed:\n{output}");
    }

    /// <param name="path">Of the assembly, without its extension.</param>
    /// <param name="kind">exe or library.</param>
    /// <param name="sources">Its files.</param>
    /// <param name="libraries">Those of earlier calls that it needs.</param>
    public void Compile(string path, string kind, string[] sources, string[] libraries)
    {
        string[] references = [.. assemblies, .. libraries];
        Run(
        [
            "dotnet", Compiler, "-nologo", "-noconfig", "-nostdlib", "-optimize", "-nullable:annotations",
            "-runtimemetadataversion:v4.0.30319", $"-target:{kind}", $"-out:{path}.dll",
            .. references.Select(one => $"-r:{one}.dll"), .. sources,
        ]);
        IEnumerable<string> hints = references.SelectMany(Hint);
        Run([.. Variable("NANO_MDP").Split(' '), .. hints, "-parse", path + ".dll", "-compile", path + ".pe", "false"]);

        static string[] Hint(string one) => ["-loadhints", Path.GetFileName(one), one + ".dll"];
    }

    /// <summary>The command that runs these assemblies.</summary>
    public string[] Interpreter(string[] paths) =>
        [.. Variable("NANO_CLR").Split(' '), .. assemblies.Concat(paths).Select(path => path + ".pe")];

    private static string Variable(string name) => Environment.GetEnvironmentVariable(name)
        ?? throw new InvalidOperationException($"Set {name}; see docs/nanoframework.md.");
}
