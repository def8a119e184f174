using System.CommandLine;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Files.Rinex;

namespace Mc149.Gateway.Cli.Commands;

internal static class RinexCommand
{
    private static readonly TextSetting Out = new("out", "PREFIX", "Writes PREFIX.obs and PREFIX.nav.");

    public static Command Create() => Subcommand.Create(
        "rinex",
        "Turns a capture's raw measurements into RINEX 3.04.",
        [Out, DecodeCommand.Date, CoreSettings.WeekFloor],
        DecodeCommand.Files,
        Run);

    private static int Run(UserSettings settings, string[] paths)
    {
        string prefix = settings.Required(Out).Text;
        DateOptions dates = DecodeCommand.DateOptionsOf(settings);
        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(prefix + ".obs"))))
        {
            throw new FailureException($"cannot write {prefix}.obs: its folder does not exist. Make it first.");
        }

        using var shutdown = new Shutdown();
        using var converter = new RinexConverter(prefix);
        Capture capture;
        using (var bar = new ProgressBar())
        {
            capture = new Capture(paths, dates, Log.Default)
            {
                SortsAll = true,
                OnProgress = bar.Show,
                Stop = shutdown.Token,
            };
            capture.Read(converter, converter.Decoder);
            converter.Finish();
        }

        if (converter.Sorter.Epochs == 0)
        {
            throw new FailureException($"{capture.Name} {WhyNoEpochs(converter)}");
        }

        converter.Complete(Path.GetFileName(prefix));
        Log.Default.Say($"{prefix}.obs: {converter.Observations.Epochs} epochs, "
            + $"{converter.Observations.UnresolvedRanges} unresolved ranges left out; "
            + $"{prefix}.nav: {converter.Ephemerides.Count} ephemerides; {capture.Summary}");
        long repeats = converter.Decoder.Repeats;
        SayLeftOut(converter.Sorter.Wild, "a wild time, which does not fit the epochs around it");
        SayLeftOut(converter.Sorter.Repeated + repeats, "a time that another epoch has");
        SayLeftOut(converter.UntimedEpochs - repeats, "no time, as before the first fix or where an x frame is lost");
        capture.ThrowIfDamaged();
        return 0;
    }

    private static string WhyNoEpochs(RinexConverter converter) => converter switch
    {
        { SawMeasurements: true } =>
            "has raw data but no fix, so its time is unknown. Record until the receiver has one.",
        { SawSolutions: true } => "has no raw data: the module sends none at 20 Hz. Record at rate 1 or 10.",
        _ => "has no raw data: NMEA carries none. Record with protocol nvmx, at rate 1 or 10.",
    };

    private static void SayLeftOut(long epochs, string reason)
    {
        if (epochs > 0)
        {
            Log.Default.Say($"{epochs} {(epochs == 1 ? "epoch" : "epochs")} left out: {reason}.");
        }
    }
}
