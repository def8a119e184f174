using System.CommandLine;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Receiver.Serial;
using Mc149.Gateway.Simulator;

namespace Mc149.Gateway.Cli.Commands;

internal static class SimulateCommand
{
    private static readonly TextSetting Link = new("link", "PATH",
        "Where to link the pseudo-terminal.");
    private static readonly TextSetting ReplayFile = new("replay", "FILE",
        "Plays a capture, or a folder of recordings, once a program opens the port.");
    private static readonly NumberSetting Speed = new("speed", 0, 1e6, "",
        "With --replay: how much faster than life; 0 is as fast as it is read.")
    { Decimals = 6, Default = "1" };
    private static readonly SwitchSetting Loop = new("loop",
        "With --replay: starts again at the end.");
    private static readonly SwitchSetting Still = new("still",
        "Stands still, as on a mast.");

    private static readonly NumberSetting Park =
        new("park", 1, 86_400, "seconds", "Parks for so long after each lap of 3 minutes.");
    private static readonly TextSetting Pps = new("pps", "PATH",
        "Pulses a FIFO, for run --pps pipe:PATH.");
    private static readonly NumberSetting ClockOffset = new("clock-offset", -1e9, 1e9, "seconds",
        "Behaves as if this host's clock were so far ahead of true time.")
    { Decimals = 9 };

    private static readonly NumberSetting ClockWander = new("clock-wander", 0, 1e8, "ns",
        "Behaves as if this host's clock swung so far each way, once in ten minutes.");

    private static readonly NumberSetting LosePulse = new("lose-pulse-every", 2, 86_400, "seconds",
        "Gives no pulse for the last quarter of each such period.");

    private static readonly NumberSetting FadeAfter = new("fade-after", 0, 1e7, "seconds",
        "From then on the antenna fades by 1 dB a minute, to 10 dB.");

    private static readonly NumberSetting ColdStart = new("cold-start", 0, 3600, "seconds",
        "Knows neither place nor time for so long after each start.");

    private static readonly NumberSetting LoseFix = new("lose-fix-every", 2, 86_400, "seconds",
        "Has no fix for the last quarter of each such period.");

    private static readonly NumberSetting Reset = new("reset-every", 1, 86_400, "seconds",
        "Restarts, and forgets its settings.");

    private static readonly NumberSetting Corrupt = new("corrupt", 0, 1, "",
        "Damages this share of the bytes, such as 0.001.")
    { Decimals = 9 };

    private static readonly (Attack Attack, NumberSetting Period)[] Attacks =
    [
        (Attack.Jam, Every("jam", "Is jammed")),
        (Attack.Spoof, Every("spoof", "Follows a bench spoofer")),
        (Attack.Drag, Every("drag", "Follows a spoofer who drags GPS alone at 0.5 m/s")),
        (Attack.Jump, Every("jump", "Is 30 km away")),
        (Attack.Freeze, Every("freeze", "Repeats one epoch")),
    ];

    private static readonly Setting[] ForRoute =
        [
            Still, Park, Pps, ClockOffset, ClockWander, LosePulse, FadeAfter, ColdStart, LoseFix, Reset, Corrupt,
            .. Attacks.Select(one => one.Period),
        ];

    public static Command Create() => Subcommand.Create(
        "simulate",
        "Runs a simulated module on a pseudo-terminal.",
        [Link, ReplayFile, Speed, Loop, .. ForRoute],
        null,
        (settings, _) => Run(settings));

    private static NumberSetting Every(string attack, string effect) =>
        new($"{attack}-every", 3, 86_400, "seconds", $"{effect} for the last third of each such period.");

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
            PlayCapture(link, capture.Text, settings.Number(Speed), settings.IsOn(Loop), shutdown.Token);
        }
        else
        {
            FollowRoute(link, settings, shutdown.Token);
        }

        return 0;
    }

    private static void FollowRoute(string link, UserSettings settings, CancellationToken stop)
    {
        var coldStart = TimeSpan.FromSeconds(settings.Number(ColdStart));
        Route route = settings.IsOn(Still)
            ? Route.Default with { SizeMetres = 0 }
            : Route.Default with { ParkSeconds = settings.Number(Park) };
        var module = new SimulatedModule(route, 1_490_042) { ColdStart = coldStart };
        var faults = new SimulatedFaults
        {
            ClockOffsetNs = (long?)settings.Value(ClockOffset) ?? 0,
            ClockWanderNs = settings.Whole(ClockWander) ?? 0,
            LosePulseEverySeconds = settings.Whole(LosePulse) ?? 0,
            FadeAfterSeconds = settings.Whole(FadeAfter),
            LoseFixEverySeconds = settings.Whole(LoseFix) ?? 0,
            ResetEverySeconds = settings.Whole(Reset) ?? 0,
            Attacks = [.. Attacks.Select(one => (one.Attack, settings.Whole(one.Period) ?? 0))],
            CorruptShare = settings.Number(Corrupt),
        };
        string? pps = settings[Pps]?.Text;
        string? pulsePath = pps != null && pps.StartsWith("pipe:", StringComparison.Ordinal) ? pps[5..] : pps;
        using var simulation = new Simulation(module, link, pulsePath, faults);
        Log.Default.Say($"a simulated module is at {link}");
        simulation.Run(stop);
    }

    private static void PlayCapture(string link, string capture, double speed, bool loops, CancellationToken stop)
    {
        static void PassOver(string reason) => Log.Default.Say($"passed over: {reason}");
        var inputs = new InputFiles(new DateOptions(), PassOver, onUnreadable: PassOver);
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
