using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Mc149.Gateway.Receiver.Serial;

namespace Mc149.Gateway.Rtk;

/// <summary>One run of RTKLIB's rtkrcv, in a folder of its own, with named pipes for its streams.</summary>
internal sealed class RtkrcvProcess : IDisposable
{
    private const int StartMs = 10_000;
    private const int StuckMs = 5000;
    private const uint OwnerOnly = 0b110_000_000;
    private const uint CountWaitingBytes = 0x541B;
    private const int MostLineBytes = 1024;
    private const string Prompt = "rtkrcv> ";

    // Under systemd that folder is in memory, so a full card does not stop the solver.
    private static readonly string Folder = Path.Combine(
        Environment.GetEnvironmentVariable("RUNTIME_DIRECTORY") ?? Path.GetTempPath(), $"mc149-rtk-{Guid.NewGuid():N}");

    private readonly Stack<IDisposable> owned = new();
    private readonly byte[] buffer = new byte[4096];
    private readonly StringBuilder line = new();
    private Device rover = null!;
    private Device fromBase = null!;
    private Device solutions = null!;
    private Process? process;
    private long drainedMs;

    private RtkrcvProcess()
    {
    }

    /// <summary>Null if it is not installed.</summary>
    public static string? Program => Find("rtkrcv");

    /// <summary>Call it on a thread that lasts: the child is killed when that thread ends.</summary>
    /// <exception cref="FailureException">It does not start.</exception>
    public static RtkrcvProcess Start(string program, SolverSettings settings, CancellationToken stop)
    {
        var run = new RtkrcvProcess();
        try
        {
            run.Prepare(settings);
            run.Launch(program, stop);
            return run;
        }
        catch (Exception failure) when (failure is Win32Exception or FailureException || Failures.IsFileError(failure))
        {
            run.Dispose();
            throw new FailureException($"{program} does not start: {Failures.Cause(failure)}.");
        }
        finally
        {
            // Both sides have their pipes open by now. So nothing is left behind, however the gateway ends.
            Failures.OfFileWork(() => Directory.Delete(Folder, recursive: true));
        }
    }

    /// <summary>Never waits. The base goes first, so that it is there when the rover's epoch is solved.</summary>
    public void Feed(ReadOnlySpan<byte> baseFrames, ReadOnlySpan<byte> roverFrames)
    {
        fromBase.Write(baseFrames);
        rover.Write(roverFrames);
    }

    /// <summary>Waits at most so long for lines of solutions.</summary>
    public void ReadLines(int timeoutMs, Action<string> onLine)
    {
        int count = solutions.Wait(timeoutMs) ? solutions.Read(buffer) : 0;
        foreach (byte next in buffer.AsSpan(0, Math.Max(0, count)))
        {
            if (next == '\n')
            {
                onLine(line.ToString());
                line.Clear();
            }
            else if (line.Length < MostLineBytes)
            {
                line.Append((char)next);
            }
        }
    }

    /// <summary>Null while it works. Call it often.</summary>
    public string? Fault()
    {
        Span<byte> waiting = stackalloc byte[sizeof(int)];
        bool isDrained = rover.Control(CountWaitingBytes, waiting) && MemoryMarshal.Read<int>(waiting) == 0;
        if (isDrained)
        {
            drainedMs = HostClock.SteadyMs;
        }

        if (process!.HasExited)
        {
            return $"ended with code {process.ExitCode}";
        }

        return HostClock.SteadyMs - drainedMs > StuckMs ? "stopped reading" : null;
    }

    public void Dispose()
    {
        if (process != null)
        {
            process.Kill();
            process.WaitForExit(StuckMs);
            process.Dispose();
        }

        while (owned.TryPop(out IDisposable? thing))
        {
            thing.Dispose();
        }
    }

    private static string? Find(string name) => (Environment.GetEnvironmentVariable("PATH") ?? "/usr/bin")
        .Split(':')
        .Where(Path.IsPathRooted)
        .Select(one => Path.Combine(one, name))
        .FirstOrDefault(File.Exists);

    private void Prepare(SolverSettings settings)
    {
        Directory.CreateDirectory(Folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        File.WriteAllText(Path.Combine(Folder, "rtkrcv.conf"), settings.Text);
        rover = MakePipe(SolverSettings.RoverPipe);
        fromBase = MakePipe(SolverSettings.BasePipe);
        solutions = MakePipe(SolverSettings.SolutionPipe);
    }

    private Device MakePipe(string name)
    {
        string path = Path.Combine(Folder, name);
        _ = Libc.MakeFifo(path, OwnerOnly);
        var pipe = Device.Open(path, _ => "Check that its folder can hold a named pipe");
        owned.Push(pipe);
        return pipe;
    }

    // rtkrcv -s crashes, so it is started at its console. Closing that ends a thread that polls it.
    private void Launch(string program, CancellationToken stop)
    {
        using var console = new PseudoTerminal(Path.Combine(Folder, "console"));

        // rtkrcv ignores a hang-up, so the kernel is asked to end it with us.
        string[] guard = Find("setpriv") is { } setpriv ? [setpriv, "--pdeathsig", "KILL"] : [];
        string[] command = [.. guard, program, "-o", "rtkrcv.conf", "-d", "console"];
        process = Process.Start(new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = Folder,
            RedirectStandardError = true,
        })!;
        process.BeginErrorReadLine();
        AwaitPrompt(console, stop);
        console.Master.Write("start\r"u8);
        AwaitPrompt(console, stop);
        drainedMs = HostClock.SteadyMs;
    }

    private void AwaitPrompt(PseudoTerminal console, CancellationToken stop)
    {
        string said = "";
        long untilMs = HostClock.SteadyMs + StartMs;
        while (!said.EndsWith(Prompt, StringComparison.Ordinal))
        {
            if (process!.HasExited)
            {
                throw new FailureException($"it ended with code {process.ExitCode}");
            }

            if (HostClock.SteadyMs > untilMs || said.Length > buffer.Length || stop.IsCancellationRequested)
            {
                throw new FailureException("its console does not answer");
            }

            said += Encoding.ASCII.GetString(buffer, 0, console.Read(buffer, timeoutMs: 20));
        }

        if (said.Split('\n').FirstOrDefault(one => one.Contains("error", StringComparison.Ordinal)) is { } error)
        {
            throw new FailureException(error.Trim());
        }
    }
}
