using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;

namespace Mc149.Gateway.Tests.Support;

internal sealed record Result(int ExitCode, string[] Output, string Errors)
{
    public JsonNode[] Json => [.. Output.Select(line => JsonNode.Parse(line)!)];
}

/// <summary>A process that a test started.</summary>
internal sealed class Child : IDisposable
{
    public const int Kill = 9;
    public const int Terminate = 15;
    public const int Continue = 18;
    public const int Freeze = 19;

    private readonly Process process;
    private readonly Thread[] readers;

    /// <param name="words">The program and its arguments. Words like NAME=value before them set variables.</param>
    public Child(params string[] words)
    {
        string[] variables = [.. words.TakeWhile(word => word.Contains('=', StringComparison.Ordinal))];
        var start = new ProcessStartInfo(words[variables.Length], words[(variables.Length + 1)..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // Hundreds of short runs of this build spend most of their time on compiling, and these spare much of that.
        start.Environment["DOTNET_EnableWriteXorExecute"] = "0";
        start.Environment["DOTNET_EnableDiagnostics"] = "0";
        start.Environment["DOTNET_TC_CallCountThreshold"] = "1000";
        foreach (string[] pair in variables.Select(variable => variable.Split('=', 2)))
        {
            start.Environment[pair[0]] = pair[1];
        }

        process = Process.Start(start)!;
        readers = [Follow(process.StandardOutput, Output), Follow(process.StandardError, Errors)];
    }

    /// <summary>The program under test: the published binary if GATEWAY_BINARY names one, else this build.</summary>
    public static string[] Mc149 { get; } =
        Environment.GetEnvironmentVariable("GATEWAY_BINARY") is { Length: > 0 } binary ? [binary] : ThisBuild();

    public Events<string> Output { get; } = new();

    public Events<string> Errors { get; } = new();

    public Stream Input => process.StandardInput.BaseStream;

    public int Id => process.Id;

    public static Child Gateway(params string[] arguments) => new([.. Mc149, .. arguments]);

    public static Result RunGateway(params string[] arguments) => Run([.. Mc149, .. arguments]);

    public static Result Run(params string[] words)
    {
        using var child = new Child(words);
        child.Input.Close();
        return child.Finish();
    }

    public string WaitForLog(string part, int since = 0) =>
        Errors.Wait(line => line.Contains(part, StringComparison.Ordinal), since);

    public string WaitForOutput(string part) => Output.Wait(line => line.Contains(part, StringComparison.Ordinal));

    /// <summary>A figure from the kernel's account of the process, such as VmHWM in kB.</summary>
    public long Status(string name)
    {
        IEnumerable<string> rows = File.ReadLines($"/proc/{Id}/status");
        string row = rows.First(line => line.StartsWith(name + ":", StringComparison.Ordinal));
        string figure = row.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries)[1];
        return long.Parse(figure, CultureInfo.InvariantCulture);
    }

    public void Signal(int signal) =>
        Assert.True(SendSignal(Id, signal) == 0, "The process has ended: " + string.Join('\n', Errors.All));

    public Result Stop(int signal = Terminate)
    {
        Signal(signal);
        return Finish();
    }

    public Result Finish()
    {
        bool hasEnded = process.WaitForExit(TimeSpan.FromSeconds(120));
        Assert.True(hasEnded, "The process did not end: " + string.Join('\n', Errors.All));
        Array.ForEach(readers, reader => reader.Join());
        return new Result(process.ExitCode, Output.All, string.Join('\n', Errors.All));
    }

    public void Dispose()
    {
        if (!process.HasExited)
        {
            _ = SendSignal(Id, Terminate);
            if (!process.WaitForExit(TimeSpan.FromSeconds(5)))
            {
                process.Kill(entireProcessTree: true);
            }
        }

        process.WaitForExit();
    }

    private static string[] ThisBuild()
    {
        string dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        return [dotnet, Path.Combine(AppContext.BaseDirectory, "mc149.dll")];
    }

    private static Thread Follow(StreamReader reader, Events<string> lines)
    {
        var thread = new Thread(() =>
        {
            while (reader.ReadLine() is { } line)
            {
                lines.Add(line);
            }
        })
        { IsBackground = true };
        thread.Start();
        return thread;
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int SendSignal(int id, int signal);
}
