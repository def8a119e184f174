using System.CommandLine;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Cli.Doctor;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Commands;

internal static class DoctorCommand
{
    private static readonly NumberSetting Timeout =
        new("timeout", 0, 3600, "seconds", "The wait for a fix, and for the pulse.") { Decimals = 3, Default = "10" };

    public static Command Create() => Subcommand.Create(
        "doctor",
        "Checks port, data, fix, pulse, clock, NVMX, chrony, broker and folders with the settings of run, "
            + "and says how to mend each failure. Stop the service first.",
        [Timeout, .. Flags.ForRun],
        null,
        (settings, _) => Run(settings));

    private static int Run(UserSettings settings)
    {
        GatewaySettings gateway = settings.Gateway();
        var timeout = TimeSpan.FromSeconds(settings.Number(Timeout));
        return new Checkup(gateway, timeout, StandardOutput.Line).Run() ? 0 : 1;
    }
}
