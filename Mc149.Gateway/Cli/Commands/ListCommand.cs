using System.CommandLine;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Dashboard;
using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Dashboard.Views;

namespace Mc149.Gateway.Cli.Commands;

internal static class ListCommand
{
    private static readonly SwitchSetting Json = new("json", "Prints a line of JSON for each gateway.");

    private static readonly NumberSetting Timeout = new(
        "timeout", 0.5, 3600, "seconds", "How long to wait for a gateway whose retained health is old or has no time.")
    { Decimals = 3, Default = "12" };

    public static Command Create() => Subcommand.Create(
        "list",
        "Prints each gateway's state, alarms, version, revisions and age, the troubled first.",
        [Json, Timeout, .. Flags.ForBroker],
        null,
        (settings, _) => Run(settings));

    private static int Run(UserSettings settings)
    {
        string root = settings.TopicRoot();
        BrokerSettings broker = settings.BrokerBesideGateway();
        Fleet fleet = Listen(broker, root, settings.Number(Timeout));
        long nowMs = HostClock.SteadyMs;
        fleet.Age(nowMs);
        if (fleet.Gateways.Count == 0)
        {
            RequireEcho(broker, root);
            Log.Default.Say($"the broker lists no gateway under {root}. Check topic-root, and its access list.");
        }

        var table = new FleetTable(fleet, nowMs);
        Array.ForEach(settings.IsOn(Json) ? table.JsonLines() : table.Lines(), StandardOutput.Line);
        return 0;
    }

    private static void RequireEcho(BrokerSettings broker, string root)
    {
        if (Echo.Try(broker, new Topics(null, root).Desired) != EchoOutcome.Heard)
        {
            throw new FailureException($"the broker shows this user nothing under {root}, not even a message of its "
                + "own. Check topic-root, the user and the access list.");
        }
    }

    private static Fleet Listen(BrokerSettings broker, string root, double timeoutSeconds)
    {
        var listener = new FleetListener(root);
        using var oneShot = new OneShotSession(broker, TimeSpan.FromSeconds(timeoutSeconds));
        string[] filters = FleetListener.FiltersFor(root, "status", "health", "position", "cmd/desired");
        listener.TakeRetained(oneShot.ReadRetained(filters));
        oneShot.Heard += listener.Take;

        // A broker that sends nothing retained to a wildcard shows its gateways only as they speak.
        bool listsNone = listener.Fleet.Gateways.Count == 0;
        List<GatewayRecord> awaited = [.. listener.Fleet.Gateways.Where(MayYetBeHeard)];
        while ((listsNone || awaited.Count > 0) && oneShot.Next() != null)
        {
            awaited.RemoveAll(gateway => !MayYetBeHeard(gateway));
        }

        return listener.Fleet;

        bool MayYetBeHeard(GatewayRecord gateway) =>
            gateway.State != "offline" && !(gateway.Health?.PeriodSeconds > timeoutSeconds)
            && !(gateway.IsLive && gateway.HasLiveHealth);
    }
}
