using System.CommandLine;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Commands;

internal static class RunCommand
{
    public static Command Create() => Subcommand.Create(
        "run",
        "Runs the gateway. Every flag but --config is also a key of the config file and an MC149_* variable.",
        Flags.ForRun,
        null,
        (settings, _) => Run(settings));

    private static int Run(UserSettings settings)
    {
        GatewaySettings checkedSettings = settings.Gateway();
        WarnOfMisspeltVariables();
        if (checkedSettings.IsPassive && checkedSettings.Values.HasAny(SettingUse.Module))
        {
            Log.Default.Say("passive is set, so protocol, rate, constellation, raim and sentences have no effect.");
        }

        using var shutdown = new Shutdown();
        using var systemd = new SystemdNotifier();
        Handover? handover = null;
        while (true)
        {
            var gateway = new GatewayService(checkedSettings, Log.Default, handover);
            using (gateway)
            {
                // Ready at once: a missing port or broker is no failure.
                systemd.Ready();
                gateway.Run(systemd.Progress, shutdown.Token);
                if (shutdown.Token.IsCancellationRequested)
                {
                    systemd.Stopping();
                    return 0;
                }
            }

            handover = gateway.Handover;
            Log.Default.Say($"a state has appeared in {checkedSettings.StateFolder}. Starting again from it.");
        }
    }

    private static void WarnOfMisspeltVariables()
    {
        foreach (string name in Environment.GetEnvironmentVariables().Keys)
        {
            bool isMeantForUs = name.StartsWith("MC149_", StringComparison.Ordinal);
            if (isMeantForUs && ConfigFile.Nearest(name) is { } near && near.Variable() != name)
            {
                Log.Default.Say($"the variable {name} is unknown, and ignored. Did you mean {near.Variable()}?");
            }
        }
    }
}
