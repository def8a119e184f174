using System.CommandLine;
using System.Runtime.InteropServices;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Cli.Doctor;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Commands;

internal static class DoctorCommand
{
    private static readonly NumberSetting Timeout =
        new("timeout", 0, 3600, "seconds", "The wait for a fix, and for the pulse.") { Decimals = 3, Default = "10" };

    private static readonly TextSetting Bundle =
        new("bundle", "FILE", "Also writes a .zip or .tar.gz for a report. It holds your place, and no secret.");

    public static Command Create() => Subcommand.Create(
        "doctor",
        "Checks port, data, fix, pulse, clock, NVMX, chrony, broker and folders with the settings of run, "
            + "and says how to mend each failure. Stop the service first.",
        [Timeout, Bundle, .. Flags.ForRun],
        null,
        (settings, _) => Run(settings));

    private static int Run(UserSettings settings)
    {
        GatewaySettings gateway = settings.Gateway();
        var timeout = TimeSpan.FromSeconds(settings.Number(Timeout));
        string? bundlePath = settings[Bundle]?.Text;
        if (bundlePath != null)
        {
            ReportBundle.RequireWritable(bundlePath);
        }

        // An interrupted check must still give the module its protocol back.
        using var shutdown = new Shutdown(PosixSignal.SIGHUP);
        var checkup = new Checkup(gateway, timeout, StandardOutput.Line, shutdown.Token);
        bool allPassed;
        try
        {
            allPassed = checkup.Run();
        }
        catch (OperationCanceledException)
        {
            string lack = bundlePath == null ? "" : ", so no bundle is written";
            throw new FailureException($"the check-up was interrupted{lack}.");
        }

        if (bundlePath != null)
        {
            ReportBundle.Write(bundlePath, gateway, checkup);
            StandardOutput.Line(Log.OneLine($"Wrote {bundlePath}. {ReportBundle.PlaceWarning}"));
        }

        return allPassed ? 0 : 1;
    }
}
