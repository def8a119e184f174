using System.CommandLine;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Files.Phase;
using Mc149.Gnss.Stability;

namespace Mc149.Gateway.Cli.Commands;

internal static class StabilityCommand
{
    private static readonly TextSetting Taus =
        new("taus", "LIST", "The averaging times in seconds, such as 1,10,100. Default: octaves.");

    public static Command Create() => Subcommand.Create(
        "stability",
        "Prints a clock's Allan deviations, TDEV and MTIE as CSV, in seconds.",
        [Taus],
        ("FILE", "Payloads of time as JSON lines, or one phase in seconds on each line; - is standard input."),
        Run);

    private static int Run(UserSettings settings, string[] paths)
    {
        long[]? taus = settings[Taus] is { } given ? TausIn(given) : null;
        var file = new PhaseFile(Log.Default);
        Array.ForEach(paths, file.Read);
        PhaseSeries series = file.ToSeries();
        if (file.Samples < 3 || file.Unreadable > file.Samples)
        {
            throw new FailureException(
                $"the input has {file.Samples} phases, and {file.Unreadable} lines that cannot be read. "
                + "Give payloads of time that have ppsOffsetNs, or one phase in seconds on each line.");
        }

        taus ??= [.. series.Octaves];

        // MTIE takes as long as the other three, and shares nothing with them.
        double?[] mties = [];
        Thread helper = Failures.StartThread("mtie", () => mties = Array.ConvertAll(taus, series.Mtie));
        (double? Oadev, double? Mdev, double? Tdev)[] deviations = Array.ConvertAll(taus, series.Deviations);
        helper.Join();
        StandardOutput.Line("tau,oadev,mdev,tdev,mtie");
        foreach ((int i, (double? oadev, double? mdev, double? tdev)) in deviations.Index())
        {
            double?[] values = [oadev, mdev, tdev, mties[i]];
            StandardOutput.Line($"{taus[i]},{string.Join(',', values.Select(value => $"{value:0.000000e+00}"))}");
        }

        Log.Default.Say($"{file.Samples} phases; {file.Gaps} gaps, {series.Span - file.Samples} seconds missing; "
            + $"{file.Unreadable} unreadable lines, {file.Repeated} repeated seconds");
        return 0;
    }

    private static long[] TausIn(GivenValue given)
    {
        var tau = new NumberSetting("tau", 1, 1e9, "", "");
        string[] words = given.Text.Split([',', ' ', ';'], StringSplitOptions.RemoveEmptyEntries);
        return Array.ConvertAll(words, word =>
            (long?)tau.Parse(word) ?? throw given.Wrong("must be whole seconds from 1 up, such as 1,10,100"));
    }
}
