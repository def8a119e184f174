using System.Globalization;
using static System.FormattableString;

namespace Mc149.Gateway.Tests.Commands;

/// <summary>One clock's phase in the forms that counters and clocks write.</summary>
public class CounterLogTests : Scratch
{
    private static readonly DateTime Start = new(2027, 3, 9, 23, 58, 0, DateTimeKind.Utc);

    // In picoseconds.
    private static readonly int[] Phases = [.. Enumerable.Range(0, 300).Select(i => 100_000 + (i * i * 7919 % 9001))];

    [Theory]
    [InlineData("counter-interval.txt")]
    [InlineData("counter-refclocks.log")]
    [InlineData("counter-stamps.txt")]
    [InlineData("counter-stamps-bare.txt")]
    [InlineData("counter-two-columns.csv")]
    [InlineData("counter-hertz.txt", "--frequency")]
    public void Each_shared_log_gives_the_figures_of_the_plain_one(string log, params string[] flags)
    {
        double[] plain = Figures(Needs.Capture("made/counter-plain.txt"), "--taus", "1,10");

        // The CSV is rounded to whole nanoseconds.
        AssertAlike(plain, Figures([Needs.Capture($"made/{log}"), "--taus", "1,10", .. flags]), 0.02);
    }

    [Theory]
    [InlineData("unix stamps", 1)]
    [InlineData("wrapped stamps of two channels", 1, "--label", "chB")]
    [InlineData("nanoseconds", 300, "--unit", "ns", "--interval", "300")]
    [InlineData("units after the numbers", 1)]
    [InlineData("units after the numbers", 1, "--unit", "ms")]
    [InlineData("index and decimal comma", 1)]
    [InlineData("index and whole numbers", 1, "--unit", "ps")]
    [InlineData("dates and two columns", 10, "--column", "offset (s)")]
    [InlineData("coarse stamps", 10, "--interval", "10")]
    [InlineData("unix milliseconds", 2)]
    [InlineData("index and minutes", 300, "--column", "3")]
    [InlineData("preamble", 10)]
    [InlineData("grouped digits", 1)]
    [InlineData("times of day", 10)]
    [InlineData("cut at both ends", 1)]
    [InlineData("days", 60)]
    [InlineData("whole days", 86_400, "--interval", "86400")]
    [InlineData("year, month and day", 60, "--column", "7", "--interval", "60")]
    [InlineData("loopstats", 16)]
    [InlineData("refclocks", 1)]
    public void Each_form_gives_the_same_phases_at_its_own_interval(string form, int interval, params string[] flags)
    {
        double[] plain = Figures(Log("plain", 1), "--taus", "1");
        double[] expected = [interval, plain[1] / interval, plain[2] / interval, plain[3], plain[4]];

        AssertAlike(expected, Figures([Log(form, interval), .. flags])[..5], 1e-5);
    }

    [Theory]
    [InlineData("nanoseconds", "--unit")]
    [InlineData("index and whole numbers", "--unit")]
    [InlineData("hertz", "--frequency")]
    [InlineData("dates and two columns", "--column: 2 (temp), 3 (offset (s))")]
    [InlineData("wrapped stamps of two channels", "--label")]
    [InlineData("coarse stamps", "--interval")]
    [InlineData("named frequencies", "--frequency")]
    [InlineData("times alone", "--column")]
    [InlineData("whole days", "--interval")]
    [InlineData("year, month and day", "--interval", "--column", "7")]
    [InlineData("thousands", "commas between thousands", "--unit", "ns")]
    public void Numbers_that_could_be_misread_are_refused_with_the_flag(string form, string flag, params string[] flags)
    {
        Result result = Child.RunGateway(["stability", Log(form, 1), .. flags]);

        Assert.Equal((1, 0), (result.ExitCode, result.Output.Length));
        Assert.Contains(flag, result.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("-999", true)]
    [InlineData("9999.90", true)]
    [InlineData("99.9", false)]
    public void Nines_far_from_all_other_readings_are_a_gap(string nines, bool isGap)
    {
        string[] lines = File.ReadAllLines(Log("nanoseconds", 1));
        lines[100] = "none";
        double[] withGap = Figures(Write("gap", string.Join('\n', lines)), "--unit", "ns");
        lines[100] = nines;

        Assert.Equal(isGap, withGap.SequenceEqual(Figures(Write("nines", string.Join('\n', lines)), "--unit", "ns")));
    }

    [Theory]
    [InlineData(1.2)]
    [InlineData(2.5)]
    [InlineData(1.013)]
    public void An_interval_that_is_no_whole_second_is_read_from_the_times(double seconds)
    {
        IEnumerable<string> lines = Phases.Select((ps, i) => Invariant($"{1.8e9 + (i * seconds):F3} {ps / 1e12}"));

        double[] figures = Figures(Write("timed", string.Join('\n', lines)), "--taus", Invariant($"{seconds}"));

        string interval = Invariant($"{seconds}");
        AssertAlike(Figures(Log("plain", 1), "--interval", interval, "--taus", interval), figures, 1e-6);
    }

    [Theory]
    [InlineData("61400 {0}.123 0.000000644 {1} 0.000001 0.001 4", "4")]
    [InlineData("2026-12-31 23:{2:mm\\:ss} MC14 1 {1} 0.075 6e-09 N 1 3e-03 -2e-04 1e-02 3e-04 8e-03", "5")]
    public void The_frequency_in_a_daemons_log_is_in_parts_per_million(string line, string column)
    {
        double[] ppms = [.. Phases.Select(ps => 12 + (ps / 1e6))];
        IEnumerable<string> lines =
            ppms.Select((ppm, i) => string.Format(CultureInfo.InvariantCulture, line, i, ppm, TimeSpan.FromSeconds(i)));
        string bare = Write("bare", string.Join('\n', ppms.Select(ppm => Invariant($"{ppm}"))));
        string named = Write("named", "# ppm\n" + File.ReadAllText(bare));
        string log = Write("log", string.Join('\n', lines));

        double[] figures = Figures(log, "--column", column, "--frequency", "--taus", "1");

        AssertAlike(Figures(named, "--frequency", "--taus", "1"), figures, 1e-6);
        Result refused = Child.RunGateway("stability", bare, "--frequency");
        Assert.Contains("--nominal", refused.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void The_frequency_of_the_mains_needs_no_unit()
    {
        string log = Write("log", string.Join('\n', Phases.Select(ps => Invariant($"{49.83 + (ps / 1e6)}"))));

        Result result = Child.RunGateway("stability", log, "--frequency");

        Assert.Contains("nominally 49.9", result.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_phase_that_wraps_at_the_period_of_a_reference_is_pointed_out()
    {
        string log = Write("log", string.Join('\n', Phases.Select((_, i) => Invariant($"{i % 100 / 1e9}"))));

        Assert.Contains("counter wrapped", Child.RunGateway("stability", log).Errors, StringComparison.Ordinal);
    }

    private static string Line(string form, int i, int ps, DateTime time) => form switch
    {
        "unix stamps" => $"{1_800_000_000 + i}.{ps:000000000000} chA",
        "wrapped stamps of two channels" => $"{i % 100}.000000000001 chA\n{i % 100}.{ps:000000000000} chB",
        "nanoseconds" => Invariant($"{ps / 1e3}"),
        "units after the numbers" => i % 2 == 0 ? Invariant($"{ps / 1e3} ns") : Invariant($"{ps / 1e6} µs"),
        "index and decimal comma" => (i == 0 ? "n;phase_ns\n" : "") + $"{i};{ps / 1000},{ps % 1000:000}",
        "index and whole numbers" => $"{i},{ps - 100_000}",
        "dates and two columns" =>
            (i == 0 ? "time,temp,offset (s)\n" : "") + Invariant($"\"{time:s}Z\",21.5,{ps / 1e12}"),
        "days" => Invariant($"{time.ToOADate() + 15_018:0.000000} {ps / 1e12}"),
        "loopstats" => Invariant(
            $"{(int)time.ToOADate() + 15_018} {time.TimeOfDay.TotalSeconds + 0.031:0.000} {ps / 1e12} -1.3 1e-6 0.1 4"),
        "refclocks" => (i % 32 == 0 ? "=====\n   Date (UTC) Time   Refid  DP L P  Raw offset\n=====\n" : "")
            + Invariant($"{time:yyyy-MM-dd HH:mm:ss}.000001 MC14 1 N 0 {ps / 1e12} {ps / 1e12} 1e-07")
            + (i % 4 == 0 ? Invariant($"\n{time:yyyy-MM-dd HH:mm:ss}.000000 MC14 - N - - 5e-05 1e-07") : ""),
        "coarse stamps" => Invariant($"{time:yyyy-MM-dd HH:mm},{ps / 1e12}"),
        "unix milliseconds" => Invariant($"{new DateTimeOffset(time).ToUnixTimeMilliseconds()},{ps / 1e12}"),
        "index and minutes" => (i == 0 ? "n,Time (min),us_offset\n" : "") + Invariant($"{i},{5 * i},{ps / 1e6}"),
        "preamble" => (i == 0 ? "Units: us\n# Sample interval: 10 s\nTI\n" : "") + Invariant($"{ps / 1e6}"),
        "grouped digits" => $"0.{ps / 1000},{ps % 1000:000} us",
        "times of day" => Invariant($"{time:HH:mm:ss} {ps / 1e12}"),
        "cut at both ends" => (i == 0 ? "1234\n" : "") + Invariant($"{ps / 1e12}") + (i == 299 ? "\n2.01" : ""),
        "named frequencies" => (i == 0 ? "# fractional frequency\n" : "") + Invariant($"{ps / 1e12}"),
        "times alone" => $"{1_800_000_000 + i}",
        "whole days" => Invariant($"{60_000 + i} {ps / 1e12}"),
        "year, month and day" => Invariant($"{time:yyyy M d H m s} {ps / 1e12}"),
        "thousands" => Invariant($"{ps - 99_500:#,0}"),
        "hertz" => $"10000000.{ps:000000000}",
        _ => Invariant($"{ps / 1e12}"),
    };

    private static void AssertAlike(double[] expected, double[] actual, double share)
    {
        Assert.Equal(expected.Length, actual.Length);
        Assert.All(expected.Zip(actual), pair => Assert.Equal(1, pair.Second / pair.First, share));
    }

    private static double[] Figures(params string[] arguments)
    {
        Result result = Child.RunGateway(["stability", .. arguments]);
        Assert.True(result.ExitCode == 0, result.Errors);
        return [.. result.Output.Skip(1).SelectMany(line => line.Split(','))
            .Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];
    }

    private string Log(string form, int interval) =>
        Write(form, string.Join('\n', Phases.Select((ps, i) => Line(form, i, ps, Start.AddSeconds(i * interval)))));
}
