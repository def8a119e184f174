using System.Reflection;

namespace Mc149.Gateway.Tests.Nano;

/// <summary>Compiles for nanoFramework into a folder, and runs the result on nanoCLR.</summary>
internal sealed class Toolchain(string folder)
{
    public const string Native = "nanoFramework.Runtime.Native";

    private static readonly string[] Always =
        ["mscorlib", "Mc149.Protocol.Portable.Decoding", "Mc149.Protocol.Portable"];

    private static readonly string[] CompilerFlags =
    [
        "-nologo", "-noconfig", "-nostdlib", "-optimize", "-nullable:annotations", "-runtimemetadataversion:v4.0.30319",
    ];

    private static readonly string Built = Path.Combine(Needs.Root, "artifacts", "nano");
    private static readonly Lazy<Result> Build =
        new(() => Child.Run("dotnet", "build", Path.Combine(Needs.Root, "nf.proj"), "--disable-build-servers"));

    /// <summary>The firmware's logic, and the made-up parts around it.</summary>
    public static string[] FirmwareSources =>
    [
        .. Directory.GetFiles(Path.Combine(Needs.Root, "Mc149.Gateway.Nano", "Logic")),
        .. Directory.GetFiles(Path.Combine(Needs.Root, "Mc149.Gateway.Nano.Tests", "Shared")),
    ];

    private static string Compiler => typeof(Toolchain).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
        .Single(metadata => metadata.Key == "Compiler").Value!;

    /// <summary>The interpreter exits 0 whatever happens, so only its output tells.</summary>
    public string[] Interpret(params string[] assemblies) =>
        Child.Run([.. Tool("NANO_CLR"), .. Always.Concat(assemblies).Select(name => Find(name + ".pe"))]).Output;

    /// <summary>Makes NAME.pe, and gives the name.</summary>
    public string Compile(string name, string kind, string[] sources, params string[] libraries)
    {
        string[] converter = Tool("NANO_MDP");
        string[] references = [.. Always, .. libraries];
        string dll = Path.Combine(folder, name + ".dll");
        string pe = Path.Combine(folder, name + ".pe");
        IEnumerable<string> linked = references.Select(library => "-r:" + Find(library + ".dll"));
        IEnumerable<string> hints = references.SelectMany(Hint);

        Result compiled = Child.Run(
            ["dotnet", Compiler, .. CompilerFlags, "-target:" + kind, "-out:" + dll, .. linked, .. sources]);
        Result converted = Child.Run([.. converter, .. hints, "-parse", dll, "-compile", pe, "false"]);
        Assert.True(File.Exists(pe), string.Join('\n', [.. compiled.Output, .. converted.Output, converted.Errors]));
        return name;
    }

    private static string[] Tool(string variable)
    {
        Needs.Variable("NANO_LIBS", "a folder of nanoFramework's assemblies");
        Needs.Variable("NANO_MDP", "nanoFramework's metadata processor");
        Needs.Variable("NANO_CLR", "the nanoCLR interpreter");
        Assert.True(Build.Value.ExitCode == 0, string.Join('\n', Build.Value.Output));
        return Environment.GetEnvironmentVariable(variable)!.Split(' ');
    }

    private string[] Hint(string library) => ["-loadhints", library, Find(library + ".dll")];

    private string Find(string file)
    {
        string libraries = Environment.GetEnvironmentVariable("NANO_LIBS")!;
        string[] own = [Path.Combine(folder, file), Path.Combine(Built, file)];
        return own.FirstOrDefault(File.Exists) ?? Directory.GetFiles(libraries, file, SearchOption.AllDirectories)[0];
    }
}
