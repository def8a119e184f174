using System.CommandLine;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Cli.Desire;
using Mc149.Gateway.Service;
using Microsoft.Win32.SafeHandles;

namespace Mc149.Gateway.Cli.Commands;

internal static class DesireCommand
{
    private static readonly TextSetting Ids =
        new("ids", "LIST", "Changes the own documents of these gateways, such as a,b,van-*.");

    private static readonly SwitchSetting DryRun =
        new("dry-run", "Shows who would take it, with old and new values, and changes nothing.");

    private static readonly SwitchSetting Undo =
        new("undo", "Restores the document before the last change, as a new revision.");

    private static readonly SwitchSetting Yes =
        new("yes", "Does not ask before it gives several gateways a setting that belongs to one place.");

    private static readonly NumberSetting Timeout =
        new("timeout", 0.5, 3600, "seconds", "How long to wait for the gateways.") { Decimals = 3, Default = "10" };

    private static readonly NumberSetting Watch =
        new("watch", 0, 3600, "seconds", "How long to watch them after that.") { Decimals = 3, Default = "5" };

    public static Command Create() => Subcommand.Create(
        "desire",
        "Changes the settings that the fleet, or with --id or --ids some gateways, take now or when they return.",
        [HostSettings.Id, Ids, DryRun, Undo, Yes, Timeout, Watch, .. Flags.ForBroker],
        ("KEY=VALUE", "Such as tolerance=5. KEY= removes a key."),
        Run,
        ArgumentArity.ZeroOrMore);

    private static int Run(UserSettings settings, string[] pairs)
    {
        KeyChange[]? keys = KeysIn(pairs, settings.IsOn(Undo));
        DocumentChoice choice = ChoiceOf(settings);
        BrokerSettings broker = settings.BrokerBesideGateway();
        var timeout = TimeSpan.FromSeconds(settings.Number(Timeout));
        var watch = TimeSpan.FromSeconds(settings.Number(Watch));
        ChangePlan plan;
        using (var oneShot = new OneShotSession(broker, timeout))
        {
            plan = new ChangePlan(oneShot, choice, keys);
        }

        if (Array.Find(plan.Changes, change => IsMistakenId(change, plan)) is { } mistaken)
        {
            throw new UsageException($"there is no gateway {mistaken.Id}. Only --ids takes a list or a pattern.");
        }

        RefuseIfHidden(broker, plan);
        byte[]? packed = keys?.LastOrDefault(change => change.Key == HostSettings.Zones.Name)?.Packed;
        Advice.Give(plan, packed);
        string? warning = settings.EmptyIdWarning() ?? ChangePreview.Warning(plan);
        if (warning != null && !settings.IsOn(Undo) && !settings.IsOn(Yes))
        {
            Warn(warning, asks: !Console.IsInputRedirected && !settings.IsOn(DryRun));
        }

        if (settings.IsOn(DryRun))
        {
            GatewayOutcome[] forecasts = ChangePreview.Forecasts(plan);
            Print([.. ChangePreview.Lines(plan), .. GatewayOutcome.Lines(forecasts)]);
            Log.Default.Say($"{ChangePreview.CommandsAtRisk(plan)} Nothing was changed.");
            return forecasts.All(ChangePreview.WouldTakeIt) ? 0 : 1;
        }

        return CarryOut(new DocumentPublisher(broker, choice, plan, timeout), packed, watch, settings);
    }

    private static bool IsMistakenId(DocumentChange change, ChangePlan plan) => change.Old.IsEmpty
        && change.Id.AsSpan().ContainsAny('*', ',')
        && !DocumentChange.GatewaysOf(change.Id, plan.Fleet).Any();

    private static void RefuseIfHidden(BrokerSettings broker, ChangePlan plan)
    {
        if (plan.PossiblyHiddenTopic is { } topic && Echo.IsHidden(broker, topic))
        {
            throw new FailureException($"the broker lets this user write {topic}, but not read it, so its other keys "
                + "would be lost. Check its access list. Nothing was changed.");
        }
    }

    private static int CarryOut(DocumentPublisher publisher, byte[]? packed, TimeSpan watch, UserSettings settings)
    {
        if (packed != null)
        {
            publisher.PublishSet(packed);
        }

        int exitCode;
        try
        {
            // Ctrl-C is caught, so that an operator who has seen a mistake is still told how to undo it.
            using var shutdown = new Shutdown();
            Rollout rollout = publisher.Publish(watch, shutdown.Token);
            bool wasInterrupted = shutdown.Token.IsCancellationRequested;
            exitCode = Report(rollout, UndoHint.Of(settings, publisher.UndoableIds), wasInterrupted);
        }
        catch (FailureException failure) when (publisher.UndoableIds != null)
        {
            throw new FailureException($"{failure.Message} {UndoHint.Of(settings, publisher.UndoableIds)}");
        }

        // Another desire may have cleared parts before the document named them. Only those are sent again.
        if (packed != null)
        {
            publisher.PublishSet(packed);
        }

        publisher.ClearOldSets();
        return exitCode;
    }

    private static KeyChange[]? KeysIn(string[] pairs, bool isUndo)
    {
        if (isUndo)
        {
            return pairs.Length == 0 ? null : throw new UsageException("--undo takes no KEY=VALUE.");
        }

        if (pairs.Length == 0)
        {
            throw new UsageException("give a setting as KEY=VALUE, or --undo. See mc149 desire --help.");
        }

        KeyChange[] keys = Array.ConvertAll(pairs, KeyChange.Read);
        DocumentChange.Check(KeyChange.Apply(DesiredDocument.Empty, keys).WithRevision(0), "that");
        return keys;
    }

    private static DocumentChoice ChoiceOf(UserSettings settings)
    {
        // An unset shell variable must not turn a change for a few into one for all.
        if (settings.EmptyOrigin(Ids) is { } origin)
        {
            throw new UsageException($"{origin} names no gateway. Nothing was changed.");
        }

        if (settings[Ids] is not { } ids)
        {
            return new DocumentChoice(settings.TopicRoot(), [settings.Id() ?? ""], []);
        }

        return settings.Rank(HostSettings.Id) < settings.Rank(Ids)
            ? DocumentChoice.Parse(settings.TopicRoot(), ids.Text)
            : throw new UsageException("give --id or --ids, not both.");
    }

    private static void Warn(string warning, bool asks)
    {
        if (!asks)
        {
            Log.Default.Say(warning);
            return;
        }

        Libc.WriteAll(2, Encoding.UTF8.GetBytes($"mc149: {warning} Go on? [y/N] "));

        // Console's own reader would take over the terminal, and with it any answer that is typed ahead.
        using var input = new StreamReader(new FileStream(new SafeFileHandle(0, ownsHandle: false), FileAccess.Read));
        if (input.ReadLine()?.Trim().ToLowerInvariant() is not ("y" or "yes"))
        {
            throw new FailureException("nothing was changed.");
        }
    }

    private static int Report(Rollout rollout, string undoHint, bool wasInterrupted)
    {
        GatewayOutcome[] outcomes = [.. rollout.Outcomes()];
        GatewayOutcome[] worse = [.. rollout.Worse()];
        Print(GatewayOutcome.Lines([.. outcomes, .. worse]));
        if (worse.Length > 0 || wasInterrupted)
        {
            Print([undoHint]);
        }

        if (outcomes.Any(one => one.Word == "silent"))
        {
            Log.Default.Say(
                "a silent gateway may be older than 0.3.0, or the broker's access list may deny it cmd/desired.");
        }

        bool allAreWell = worse.Length == 0 && outcomes.All(one => one.Word is "applied" or "fetching" or "away");
        return allAreWell && !wasInterrupted ? 0 : 1;
    }

    private static void Print(IEnumerable<string> lines)
    {
        foreach (string line in lines)
        {
            StandardOutput.Line(Log.OneLine(line));
        }
    }
}
