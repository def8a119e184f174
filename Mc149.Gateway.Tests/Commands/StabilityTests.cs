using System.Globalization;
using Mc149.Gnss.Stability;

namespace Mc149.Gateway.Tests.Commands;

public class StabilityTests : Scratch
{
    [Theory]
    [InlineData("OADEV", 1)]
    [InlineData("MDEV", 2)]
    [InlineData("TDEV", 3)]
    public void A_real_pulse_gives_the_figures_of_Stable32(string table, int column)
    {
        Result result = Child.RunGateway("stability", Needs.Capture("phase/gps-pulse.txt.gz"));
        double[][] ours = [.. result.Output.Skip(1).Select(Numbers)];
        double[][] theirs = [.. File.ReadLines(Needs.Capture($"phase/stable32_{table}_octave.txt"))
            .Where(line => line is [not '#', _, ..]).Select(Numbers)];

        Assert.Equal(("tau,oadev,mdev,tdev,mtie", 16), (result.Output[0], theirs.Length));
        Assert.All(theirs, row => Assert.Equal(1, ours.Single(one => one[0] == row[0])[column] / row[5], 1e-4));
    }

    [Fact]
    public void With_gaps_MTIE_and_the_Allan_deviation_are_what_their_definitions_say() => Property.Holds(40, random =>
    {
        Dictionary<long, double> phase = Enumerable.Range(0, 120).Where(_ => random.Next(9) > 0)
            .ToDictionary(step => (long)step, _ => random.NextDouble());
        var series = new PhaseSeries([.. phase.Keys], [.. phase.Values]);
        int tau = random.Next(1, 30);
        IEnumerable<double> Window(long start) =>
            phase.Where(one => one.Key >= start && one.Key <= start + tau).Select(one => one.Value);
        IEnumerable<double> squares =
            phase.Keys.Where(step => phase.ContainsKey(step + tau) && phase.ContainsKey(step + (2 * tau)))
            .Select(step => Math.Pow(phase[step + (2 * tau)] - (2 * phase[step + tau]) + phase[step], 2));

        Assert.Equal(phase.Keys.Max(start => Window(start).Max() - Window(start).Min()), series.Mtie(tau));
        Assert.Equal(Math.Sqrt(squares.Average() / 2) / tau, series.Deviations(tau).Oadev!.Value, 1e-12);
    });

    [Fact]
    public void Payloads_in_any_order_give_what_a_counters_file_gives_and_a_bad_line_is_named()
    {
        static long OffsetNs(int second) => second * second % 17;
        int[] seconds = [.. Enumerable.Range(0, 40)];
        IEnumerable<string> payloads = seconds.Except([7]).Reverse().Append(3)
            .Select(second => $$"""mc149/time {"time":"{{Wire.TimeOf(second)}}","ppsOffsetNs":{{OffsetNs(second)}}}""");
        IEnumerable<string> values = seconds.Select(second => second == 7 ? "overload" : $"+{OffsetNs(second)},0E-009");
        Result json = Child.RunGateway("stability", "--taus", "1,10", Write("json", string.Join('\n', payloads)));
        Result counter = Child.RunGateway("stability", "--taus", "1,10",
            Write("counter", Encoding.Unicode.GetBytes("\uFEFF# A\r\n\r\n" + string.Join("\r\n", values))));

        Assert.Equal(3, json.Output.Length);
        Assert.Equal(json.Output, counter.Output);
        Assert.Contains("39 phases; 1 gaps, 1 seconds missing; 0 unreadable lines, 1 repeated", json.Errors,
            StringComparison.Ordinal);
        Assert.Contains("line 10 is no number", counter.Errors, StringComparison.Ordinal);
    }

    private static double[] Numbers(string line) =>
        Array.ConvertAll(line.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries), word =>
            double.Parse(word, CultureInfo.InvariantCulture));

    [Fact]
    public void A_counters_missing_reading_is_a_gap_and_its_wrap_at_a_second_is_no_step()
    {
        Result result =
            Child.RunGateway("stability", "--taus", "1", Write("counter", "1e-8\n0.99999999\n1e-8\n+9.91E+37\n0\n"));

        Assert.Equal(2e-8, Numbers(result.Output[1])[^1], 1e-13);
        Assert.Contains("1 gaps", result.Errors, StringComparison.Ordinal);
        Assert.Contains("1 readings are moved by a whole second", result.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_step_of_a_second_in_a_daemons_log_is_the_clocks_own()
    {
        IEnumerable<string> lines = Enumerable.Range(0, 40)
            .Select(second => $"61000 {second}.000 {second / 20}.00000000{second % 2} 1.5 0.000001 0.01 4");

        Result result = Child.RunGateway("stability", "--taus", "1", Write("loopstats", string.Join('\n', lines)));

        Assert.Equal(1, Numbers(result.Output[1])[^1], 1e-6);
    }

    [Theory]
    [InlineData("dd.MM.yyyy", "0 gaps, 0 seconds missing")]
    [InlineData("yyyy_MM_dd", "--interval")]
    public void Dates_are_read_day_first_with_dots_and_a_form_that_is_not_read_asks_for_the_interval(
        string form, string said)
    {
        var start = new DateTime(2026, 10, 4, 23, 58, 0, DateTimeKind.Utc);
        IEnumerable<string> lines = Enumerable.Range(0, 40).Select(step =>
            start.AddSeconds(10 * step).ToString($"{form} HH:mm:ss", CultureInfo.InvariantCulture) + $";{step % 3}e-9");

        Result result = Child.RunGateway("stability", Write("log", string.Join('\n', lines)));

        Assert.Contains(said, result.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("1.0123e-07", false)]
    [InlineData("1.0123e-0", true)]
    public void A_line_that_is_cut_amid_a_log_is_pointed_out(string line, bool isPointedOut)
    {
        IEnumerable<string> lines = Enumerable.Range(0, 99).Select(i => i == 40 ? line : $"1.{i * i * 7 % 89:00}e-07");

        Result result = Child.RunGateway("stability", Write("log", string.Join('\n', lines)));

        Assert.Equal(isPointedOut, result.Errors.Contains("after 4", StringComparison.Ordinal));
    }

    [Fact]
    public void Readings_at_an_odd_interval_under_whole_seconds_are_pointed_out_and_the_flag_places_them()
    {
        IEnumerable<int> lines = Enumerable.Range(0, 300);
        string stamped = Write("stamped", string.Join('\n', lines.Select(Stamped)));
        string bare = Write("bare", string.Join('\n', lines.Select(Phase)));

        Assert.Contains("--interval 1.2.", Child.RunGateway("stability", stamped).Errors, StringComparison.Ordinal);
        Assert.Equal(
            Child.RunGateway("stability", "--interval", "1.2", bare).Output,
            Child.RunGateway("stability", "--interval", "1.2", stamped).Output);

        string gapped = Write("gapped", string.Join('\n', lines.Where(i => i % 100 != 50).Select(Stamped)));
        Result withGaps = Child.RunGateway("stability", "--interval", "1.2", gapped);
        Assert.Contains("297 phases; 3 gaps", withGaps.Errors, StringComparison.Ordinal);

        static string Stamped(int i) => $"{1_790_000_000 + (6 * i / 5)} {Phase(i)}";
        static string Phase(int i) => $"1.{i * i * 7 % 89:00}e-07";
    }

    [Fact]
    public void A_word_that_is_new_in_each_line_is_no_label_and_a_tau_without_a_pair_has_no_MTIE()
    {
        IEnumerable<int> lines = Enumerable.Range(0, 50);
        string ptp = Write("ptp", string.Join('\n', lines.Select(i => $"ptp4l[1{i:00}.1]: offset {i * i % 7} s2")));
        string sparse = Write("sparse", string.Join('\n', lines.Select(i => $"{1_790_000_000 + (10 * i)} {i % 3}e-9")));

        Result ofPtp = Child.RunGateway("stability", "--unit", "ns", ptp);

        Assert.Contains("50 phases", ofPtp.Errors, StringComparison.Ordinal);
        Assert.Equal("1,,,,", Child.RunGateway("stability", "--interval", "1", "--taus", "1", sparse).Output[1]);
    }

    [Fact]
    public void A_time_that_cannot_be_is_refused()
    {
        IEnumerable<string> lines = Enumerable.Range(0, 100).Select(i => $"{1_790_000_000 + i},{i % 3}");

        Result result = Child.RunGateway("stability", Write("log", $"time,ns\n{string.Join('\n', lines)}\n1e300,1\n"));

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("one is spoilt", result.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_log_in_UTF_16_keeps_its_first_reading()
    {
        File.WriteAllLines(PathOf("log"), Enumerable.Range(0, 20).Select(i => $"1.{i * i % 7}e-07"), Encoding.Unicode);

        Assert.Contains("20 phases", Child.RunGateway("stability", PathOf("log")).Errors, StringComparison.Ordinal);
    }
}
