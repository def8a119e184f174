using System.CommandLine;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Files.Phase;
using Mc149.Gnss.Stability;

namespace Mc149.Gateway.Cli.Commands;

internal static class StabilityCommand
{
    private static readonly TextSetting Taus =
        new("taus", "LIST", "The averaging times in seconds, such as 1,10,100. Default: octaves.");

    private static readonly TextSetting Column =
        new("column", "N|NAME", "The column of the readings, from 1 or by its header, if there are several.");

    private static readonly TextSetting Label =
        new("label", "WORD", "Takes only the lines with this label, such as chA or a refid of chrony.");

    private static readonly TextSetting PhaseUnit =
        new("unit", "s|ms|us|ns|ps", "The unit of the phases. Default: what the file says, or else seconds.");

    private static readonly NumberSetting Interval = new(
        "interval", 1e-6, 1e7, "seconds", "The time between readings. Default: by the file's times, or else 1.")
    { Decimals = 9 };

    private static readonly SwitchSetting Frequency =
        new("frequency", "The readings are frequencies: in hertz, or as fractions of the nominal one.");

    private static readonly NumberSetting Nominal = new(
        "nominal", 1e-3, 1e12, "Hz", "The nominal frequency, for MTIE. Default: the readings' own, to five digits.")
    { Decimals = 6 };

    public static Command Create() => Subcommand.Create(
        "stability",
        "Prints a clock's Allan deviations, TDEV and MTIE as CSV, in seconds.",
        [Taus, Column, Label, PhaseUnit, Interval, Frequency, Nominal],
        ("FILE", "Payloads of time as JSON lines, or the log of a counter, chrony or ntpd; - is standard input."),
        Run);

    private static int Run(UserSettings settings, string[] paths)
    {
        PhaseOptions options = OptionsOf(settings);
        double[]? tausSeconds = settings[Taus] is { } given ? TausIn(given) : null;
        var log = new PhaseLog(options, Log.Default);
        Array.ForEach(paths, log.Read);
        if (log.Readings.Count < 3 || log.Unreadable > log.Readings.Count)
        {
            string labelled = options.Label == null ? "" : $" with the label {options.Label}";
            throw new FailureException(
                $"the input has {log.Readings.Count} phases{labelled}, and {log.Unreadable} lines that cannot be read. "
                + "Give payloads of time that have ppsOffsetNs, or a log with a reading on each line.");
        }

        var samples = new PhaseSamples(log, options);
        samples.Cut.ForEach(
            value => Log.Default.Say($"the reading {value} at an end is left out, as that of a line cut short."));
        if (samples.Marks > 0)
        {
            Log.Default.Say($"{samples.Marks} readings of all nines are left out, as a logger's marks for none.");
        }

        if (samples.Unwrapped > 0)
        {
            Log.Default.Say($"{samples.Unwrapped} readings are moved by a whole second, as a counter's wrap.");
        }

        if (samples.EvenIntervalSeconds is { } even && even != samples.IntervalSeconds)
        {
            Log.Default.Say($"the gaps come evenly. If the readings are {even} s apart, and their times are only "
                + $"rounded, give --interval {even}.");
        }

        if (samples.Leap is var (change, atSeconds))
        {
            Log.Default.Say($"the readings leap by {change:g3} after {atSeconds:0.###} s, which may set the figures. "
                + "If a line was cut there, take it out. If the counter wrapped or restarted, split the log.");
        }

        double interval = samples.IntervalSeconds;
        long[] taus = tausSeconds == null
            ? [.. samples.Series.Octaves]
            : Array.ConvertAll(tausSeconds, tau => StepsIn(tau, interval, settings[Taus]!));
        Print(samples.Series, taus, interval);
        Log.Default.Say(
            $"{samples.Count} {samples.Meaning}; {samples.Gaps} gaps, {samples.MissingSteps * interval:0.######} "
            + $"seconds missing; {log.Unreadable} unreadable lines, {samples.Repeated} repeated seconds; "
            + $"taken as {interval:0.#########} s apart");
        return 0;
    }

    private static PhaseOptions OptionsOf(UserSettings settings)
    {
        bool isFrequency = settings.IsOn(Frequency) || settings[Nominal] != null;
        if (isFrequency && settings[PhaseUnit] != null)
        {
            throw new UsageException("--unit is that of a phase, so it does not go with --frequency.");
        }

        return new PhaseOptions
        {
            Column = settings[Column]?.Text,
            Label = settings[Label]?.Text,
            UnitSeconds = settings[PhaseUnit] is { } unit ? SecondsIn(unit) : null,
            IntervalSeconds = settings[Interval] == null ? null : settings.Number(Interval),
            IsFrequency = isFrequency,
            NominalHz = settings[Nominal] == null ? null : settings.Number(Nominal),
        };
    }

    private static double SecondsIn(GivenValue unit) => Unit.Of(unit.Text) is { Quantity: Quantity.Time } known
        ? known.Scale
        : throw unit.Wrong("must be s, ms, us, ns or ps");

    private static void Print(PhaseSeries series, long[] taus, double intervalSeconds)
    {
        // MTIE takes as long as the other three, and shares nothing with them.
        double?[] mties = [];
        Thread helper = Failures.StartThread("mtie", () => mties = Array.ConvertAll(taus, series.Mtie));
        (double? Oadev, double? Mdev, double? Tdev)[] deviations = Array.ConvertAll(taus, series.Deviations);
        helper.Join();
        StandardOutput.Line("tau,oadev,mdev,tdev,mtie");
        foreach ((int i, (double? oadev, double? mdev, double? tdev)) in deviations.Index())
        {
            double?[] values = [oadev / intervalSeconds, mdev / intervalSeconds, tdev, mties[i]];
            string cells = string.Join(',', values.Select(value => $"{value:0.000000e+00}"));
            StandardOutput.Line($"{taus[i] * intervalSeconds:0.#########},{cells}");
        }
    }

    private static double[] TausIn(GivenValue given)
    {
        var tau = new NumberSetting("tau", 1e-6, 1e9, "seconds", "") { Decimals = 6 };
        string[] words = given.Text.Split([',', ' ', ';'], StringSplitOptions.RemoveEmptyEntries);
        return Array.ConvertAll(words, word =>
            tau.InUnits((long?)tau.Parse(word) ?? throw given.Wrong("must be seconds, such as 1,10,100")));
    }

    private static long StepsIn(double tauSeconds, double intervalSeconds, GivenValue given)
    {
        double steps = tauSeconds / intervalSeconds;
        return steps > 0.5 && Math.Abs(steps - Math.Round(steps)) < 1e-6
            ? (long)Math.Round(steps)
            : throw given.Wrong($"must be whole multiples of the {intervalSeconds} s between readings");
    }
}
