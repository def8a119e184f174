using System.CommandLine;
using System.Runtime.CompilerServices;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Cli.Demo;
using Mc149.Gateway.Dashboard;
using Mc149.Gateway.Dashboard.History;

namespace Mc149.Gateway.Cli.Commands;

internal static class DemoCommand
{
    private static readonly NumberSetting Gateways = new("gateways", 1, 100, "", "How many gateways.")
    {
        Default = "1",
    };

    private static readonly NumberSetting BrokerPort =
        new("broker-port", 0, 65_535, "", "The embedded broker's port. Default: 1883 if it is free, else any.");

    public static Command Create() => Subcommand.Create(
        "demo",
        "Runs a broker, simulated modules, real gateways and the dashboard on loopback, and prints the messages.",
        [Gateways, BrokerPort, .. DashboardCommand.PageFlags],
        null,
        (settings, _) => Run(settings));

    private static int Run(UserSettings settings)
    {
        int count = (int)settings.Number(Gateways);
        int port = BrokerPortOf(settings);
        DashboardSettings page =
            DashboardCommand.Read(settings.WithVariables(DashboardCommand.Guards), DefaultPagePort());
        using var shutdown = new Shutdown();
        using var server = new EmbeddedBroker(port);
        var broker = BrokerSettings.Loopback(port);
        var quiet = new Log(_ => { });
        using var folder = new TemporaryFolder();
        HistorySettings history = DashboardCommand.ReadHistory(settings, folder.Path);
        using var dashboard = new DashboardService(page, history, _ => broker, quiet);
        bool isUsual = page.Guard == DashboardSettings.LoopbackGuard;
        StandardOutput.Line($"The dashboard{(isUsual ? "" : $", {page.Guard},")} is at {dashboard.Url}");
        StandardOutput.Line($"The broker is at {broker}. Ctrl+C stops the demo. In another terminal, try:");
        StandardOutput.Line($"  {Invocation()} send --broker {broker} rate 10\n");

        using var printer = new BrokerLink(broker, null, new MessagePrinter(shutdown.Request), quiet);
        printer.Start();
        var stations = new List<DemoStation>();
        try
        {
            for (int index = 0; index < count; index++)
            {
                stations.Add(new DemoStation(index, isAlone: count == 1, folder.Path, broker));
            }

            while (!shutdown.Token.WaitHandle.WaitOne(1000))
            {
                printer.KeepAlive(HostClock.SteadyMs);
                dashboard.Tick(HostClock.SteadyMs);
            }
        }
        finally
        {
            stations.ForEach(station => station.BeginStop());
            stations.ForEach(station => station.Dispose());
        }

        return 0;
    }

    private static int BrokerPortOf(UserSettings settings)
    {
        if (settings.Whole(BrokerPort) is > 0 and int chosen)
        {
            return chosen;
        }

        return EmbeddedBroker.FreePort(settings.IsFlag(BrokerPort) ? 0 : 1883);
    }

    private static int DefaultPagePort()
    {
        const int UsualPort = DashboardSettings.DefaultPort;
        return EmbeddedBroker.FreePort(UsualPort) == UsualPort ? UsualPort : 0;
    }

    // Under dotnet run there is no mc149 on the path.
    private static string Invocation()
    {
        bool isInSourceTree = AppContext.BaseDirectory.Contains("/Mc149.Gateway/bin/", StringComparison.Ordinal);
        bool isUnderDotnetRun = isInSourceTree && RuntimeFeature.IsDynamicCodeSupported;
        return isUnderDotnetRun ? "dotnet run --project Mc149.Gateway --" : "mc149";
    }
}
