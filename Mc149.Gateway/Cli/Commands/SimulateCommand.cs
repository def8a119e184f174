using System.CommandLine;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Platform;
using Mc149.Gateway.Platform.Linux;
using Mc149.Gateway.Simulator;

namespace Mc149.Gateway.Cli.Commands;

internal static class SimulateCommand
{
    private static readonly Flag Link = new("link", "PATH",
        "Where to link the pseudo-terminal.");
    private static readonly Flag ReplayFile = new("replay", "FILE",
        "Plays a capture, or a folder of recordings, once a program opens the port.");
    private static readonly Flag Speed = new("speed", "FACTOR",
        "With --replay: how much faster than life; 0 is as fast as it is read. Default: 1.");
    private static readonly Flag Loop = new("loop", null,
        "With --replay: starts again at the end.");
    private static readonly Flag Pps = new("pps", "PATH",
        "Pulses a FIFO, for run --pps pipe:PATH.");
    private static readonly Flag ClockOffset = new("clock-offset", "SECONDS",
        "Behaves as if this host's clock were so far ahead of true time.");
    private static readonly Flag ColdStart = new("cold-start", "SECONDS",
        "Knows neither place nor time for so long after each start. Default: 0.");
    private static readonly Flag LoseFix = new("lose-fix-every", "SECONDS",
        "Has no fix for the last quarter of each such period.");
    private static readonly Flag Reset = new("reset-every", "SECONDS",
        "Restarts, and forgets its settings.");
    private static readonly Flag Corrupt = new("corrupt", "SHARE",
        "Damages this share of the bytes, such as 0.001.");

    private static readonly (Attack Attack, Flag Flag)[] Attacks =
    [
        (Attack.Jam, new("jam-every", "SECONDS", "Is jammed for the last third of each such period.")),
        (Attack.Spoof, new(
            "spoof-every", "SECONDS", "Follows a bench spoofer for the last third of each such period.")),
        (Attack.Jump, new("jump-every", "SECONDS", "Is 30 km away for the last third of each such period.")),
        (Attack.Freeze, new("freeze-every", "SECONDS", "Repeats one epoch for the last third of each such period.")),
    ];

    private static readonly Flag[] ForRoute =
        [Pps, ClockOffset, ColdStart, LoseFix, Reset, Corrupt, .. Attacks.Select(one => one.Flag)];

    public static Command Create() => Subcommand.Create(
        "simulate",
        "Runs a simulated module on a pseudo-terminal.",
        [Link, ReplayFile, Speed, Loop, .. ForRoute],
        null,
        (settings, _) => Run(settings));

    private static int Run(UserSettings settings)
    {
        string link = settings.Required(Link).Text;
        bool replays = settings.IsFlag(ReplayFile);
        if (Array.Find(replays ? ForRoute : [Speed, Loop], settings.IsFlag) is { } stray)
        {
            throw new UsageException($"--{stray.Name} {(replays ? "does not go with" : "needs")} --replay.");
        }

        using var shutdown = new Shutdown();
        if (settings[ReplayFile] is { } capture)
        {
            PlayCapture(link, capture.Text, settings[Speed]?.Number(0, 1e6) ?? 1, settings.IsOn(Loop), shutdown.Token);
        }
        else
        {
            FollowRoute(link, settings, shutdown.Token);
        }

        return 0;
    }

    private static void FollowRoute(string link, UserSettings settings, CancellationToken stop)
    {
        var coldStart = TimeSpan.FromSeconds(settings[ColdStart]?.Whole(0, 3600) ?? 0);
        var module = new SimulatedModule(Route.Default, 1_490_042) { ColdStart = coldStart };
        var faults = new SimulatedFaults
        {
            ClockOffsetNs = (long)((decimal)(settings[ClockOffset]?.Number(-1e9, 1e9) ?? 0) * HostClock.NsPerSecond),
            LoseFixEverySeconds = settings[LoseFix]?.Whole(2, 86_400) ?? 0,
            ResetEverySeconds = settings[Reset]?.Whole(1, 86_400) ?? 0,
            Attacks = [.. Attacks.Select(one => (one.Attack, settings[one.Flag]?.Whole(3, 86_400) ?? 0))],
            CorruptShare = settings[Corrupt]?.Number(0, 1) ?? 0,
        };
        string? pps = settings[Pps]?.Text;
        string? pulsePath = pps != null && pps.StartsWith("pipe:", StringComparison.Ordinal) ? pps[5..] : pps;
        using var simulation = new Simulation(module, link, pulsePath, faults);
        Log.Default.Say($"a simulated module is at {link}");
        simulation.Run(stop);
    }

    private static void PlayCapture(string link, string capture, double speed, bool loops, CancellationToken stop)
    {
        var inputs = new InputFiles(new DateOptions(), reason => Log.Default.Say($"passed over: {reason}"));
        string[] paths = inputs.AsGiven([capture]);
        if (!Array.Exists(paths, HasBytes))
        {
            throw new FailureException($"{capture} is empty. Give a capture of the module's output.");
        }

        using var port = new PseudoTerminal(link);
        var replay = new Replay(port, speed, stop);
        Log.Default.Say($"{capture} plays at {link} once a program opens it");
        do
        {
            replay.Play(paths);
        }
        while (loops && !stop.IsCancellationRequested);

        // Closing the port would throw away what the reader has not yet taken.
        Log.Default.Say("the capture has ended; the port stays open until this program is stopped");
        replay.IdleUntil(double.MaxValue);
    }

    private static bool HasBytes(string path)
    {
        using var file = new CaptureFile(path);
        return file.IsLive || file.Read(new byte[1]) > 0;
    }
}
