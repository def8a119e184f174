using System.CommandLine;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Files.Captures;
using Mc149.Gnss.Verification;

namespace Mc149.Gateway.Cli.Commands;

internal static class VerifyCommand
{
    private static readonly SwitchSetting Json = new("json", "Prints one JSON object in place of the lines.");

    public static Command Create() => Subcommand.Create(
        "verify",
        "Holds a capture of NVMX against physics, and says for each field whether it is read rightly.",
        [Json, CoreSettings.WeekFloor],
        DecodeCommand.Files,
        Run);

    private static int Run(UserSettings settings, string[] paths)
    {
        var verifier = new CaptureVerifier();
        Capture capture;
        using (var bar = new ProgressBar())
        {
            capture = new Capture(paths, DecodeCommand.DateOptionsOf(settings), Log.Default)
            {
                OnProgress = bar.Show,
                OnBytes = verifier.OnBytes,
            };
            try
            {
                capture.Read(verifier, null);
            }
            catch (NoFramesException) when (verifier.HasData)
            {
                // Frames that never pass are a finding, which the report explains.
            }
        }

        VerificationReport report = verifier.Finish();
        foreach (string line in settings.IsOn(Json) ? [report.ToJson()] : report.ToLines())
        {
            StandardOutput.Line(line);
        }

        Log.Default.Say(verifier.HasData
            ? report.Summary()
            : $"{capture.Name} has only NMEA, so nothing is verified. Record with protocol nvmx.");
        capture.ThrowIfDamaged();
        return report.IsSound ? 0 : 1;
    }
}
