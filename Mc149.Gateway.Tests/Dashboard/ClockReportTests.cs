using System.Text.Json;
using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Dashboard.Views;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Timing;

namespace Mc149.Gateway.Tests.Dashboard;

/// <summary>From the pulses that a core gets, through its rows and the history, to the report.</summary>
public class ClockReportTests : Scratch
{
    private const long LimitNs = 100_000;

    private static readonly long StartMs = CoreRig.StartUnixNs / 1_000_000;
    private static readonly string[] Accounts = ["seconds", "within", "holdoverWithin", "breached", "unmeasured"];

    private readonly List<JsonNode> rows = [];
    private CoreRig gateway;

    public ClockReportTests() => gateway = Start(0, null);

    [Fact]
    public void A_short_holdover_complies_and_has_its_true_times_across_the_edge_of_a_row()
    {
        Run(1, 300, second => second is >= 110 and < 130 ? null : 1000);

        JsonNode report = Report(60, 240);

        // The lock takes three pulses.
        Assert.Equal([(110, 22)], Spans(report, "holdovers"));
        Assert.Equal("complied", report.Text("verdict"));
        Assert.Equal([180, 158, 22, 0, 0], Accounts.Select(report.Number));
        Assert.Equal("gpio", Assert.Single(report["equipment"]!.AsArray())!.Text("ppsSource"));
    }

    [Fact]
    public void A_row_that_is_dated_far_ahead_is_not_reported_and_adds_no_unmeasured_time()
    {
        Run(1, 300, _ => 1000);
        JsonNode ahead = rows[^1].DeepClone();
        ahead["time"] = Wire.TimeOf(3 * 86_400);
        ahead["maxNs"] = 2 * LimitNs;
        rows.Add(ahead);

        JsonNode report = Report(60, 4 * 86_400);

        Assert.Equal(0, report.Number("breached"));
        Assert.InRange(report.Number("seconds"), 86_000, 86_400);
    }

    [Fact]
    public void A_holdover_whose_bound_the_next_pulse_refutes_has_not_complied()
    {
        Run(1, 300, second => second < 130 ? 1000 : second < 150 ? null : 300_000);

        Assert.Equal(0, Report(120, 180).Number("holdoverWithin"));
    }

    [Theory]
    [InlineData(400_000, "not-shown")]
    [InlineData(2000, "complied")]
    public void Nor_has_its_part_in_earlier_rows(long offsetAfterNs, string verdict)
    {
        Run(1, 330, second => second < 110 ? 1000 : second < 195 ? null : offsetAfterNs);

        Assert.Equal((verdict, verdict), (Report(60, 120).Text("verdict"), Report(120, 180).Text("verdict")));
    }

    [Theory]
    [InlineData(178, 0)]
    [InlineData(195, 220)]
    public void Nor_if_the_lock_returns_at_the_edge_of_a_row_or_the_pulse_stutters(int backSecond, int missedSecond)
    {
        Run(1, 330, second => second < 110 ? 1000 : second < backSecond || second == missedSecond ? null : 400_000);

        Assert.Equal(0, Report(60, 180).Number("holdoverWithin"));
    }

    [Theory]
    [InlineData(180, "not-shown")]
    [InlineData(220, "complied")]
    public void At_the_edge_of_a_row_only_the_first_offset_refutes_a_holdover(int spikeSecond, string verdict)
    {
        Run(1, 330, second => second is >= 110 and < 178 ? null : second == spikeSecond ? 400_000 : 1000);

        Assert.Equal((verdict, verdict), (Report(60, 120).Text("verdict"), Report(120, 180).Text("verdict")));
    }

    [Fact]
    public void MTIE_sees_a_step_at_the_edge_of_a_row()
    {
        Run(1, 310, second => second < 120 ? 1000 : 51_000);

        Assert.Equal(50_000, Report(0, 300)["stability"]![0]!.Number("mtieNs"));
    }

    [Fact]
    public void A_metered_run_begins_its_first_row_after_the_minutes_of_the_run_before()
    {
        Run(1, 200, _ => 1000);
        Restart(310, remembers: true);
        gateway.Command("metered on");
        Run(310, 910, _ => 1000);

        Assert.Equal((Wire.TimeOf(300), 600), (rows[^1].Text("time"), rows[^1].Number("seconds")));
    }

    [Fact]
    public void A_holdover_that_began_before_the_period_counts_until_its_bound_passes_the_limit()
    {
        Run(1, 1300, second => second < 100 ? 1000 : null);

        JsonNode report = Report(200, 1200);

        Assert.Equal([(200, 1000)], Spans(report, "holdovers"));
        Assert.Equal([(600, 600)], Spans(report, "gaps"));
        Assert.Equal(("not-shown", 400), (report.Text("verdict"), report.Number("holdoverWithin")));
    }

    [Fact]
    public void A_metered_row_across_the_start_of_the_period_keeps_its_time_and_its_excursion()
    {
        gateway.Command("metered on");
        Run(1, 1810, second => second == 1500 ? 100_040 : 1000);

        JsonNode report = Report(1200, 1800);

        Assert.Equal(("breached", 100_040), (report.Text("verdict"), report.Number("worstNs")));
        Assert.Equal([(1200, 600)], Spans(report, "breaches"));
    }

    [Theory]
    [InlineData(80)]
    [InlineData(118)]
    public void A_restart_is_one_holdover_of_its_true_length_and_after_a_reboot_a_gap(int stop)
    {
        Run(1, stop, _ => 1000);
        Restart(stop + 5, remembers: true);
        gateway.Receive(Wire.Nvmx(stop + 1));
        Run(stop + 5, 200, _ => 1000);
        Restart(230, remembers: false);
        Run(230, 310, _ => 1000);

        JsonNode report = Report(60, 300);

        Assert.Equal([(stop + 1, 6)], Spans(report, "holdovers"));
        Assert.Equal([(201, 29), (230, 2)], Spans(report, "gaps"));
    }

    [Fact]
    public void The_rows_of_the_last_release_give_a_holdover_its_times_and_a_restart_none()
    {
        (int Start, int Seconds, int Paired)[] old =
            [(0, 60, 57), (60, 60, 58), (120, 60, 57), (180, 20, 20), (180, 60, 34), (240, 60, 10), (300, 60, 0)];
        rows.AddRange(old.Select(row => JsonNode.Parse(
            $$"""{"time":"{{Wire.TimeOf(row.Start)}}","seconds":{{row.Seconds}},"paired":{{row.Paired}},"""
            + """ "minNs":0,"maxNs":9,"meanNs":1,"rmsNs":2}""")!));

        Assert.Equal([(118, 5), (250, 110)], Spans(Report(0, 360), "holdovers"));
        Assert.Equal([(320, 40)], Spans(Report(320, 360), "holdovers"));
        Assert.Contains((200, 6), Spans(Report(0, 360), "gaps"));
        Assert.Equal((0, "not-shown"), (Report(240, 250).Number("unmeasured"), Report(240, 250).Text("verdict")));
    }

    [Fact]
    public void Cut_anywhere_the_parts_add_up_to_the_whole_and_to_the_pulses_that_came() => Property.Holds(6, random =>
    {
        using var test = new ClockReportTests();
        int second = 1;
        int offsets = 0;
        while (second < 4000)
        {
            int seconds = random.Next(1, 400);
            int lossPercent = random.GetItems([0, 0, 30, 100], 1)[0];
            long offsetNs = random.Next(4) == 0 ? 200_000 : 1000;
            test.gateway.Command(random.Next(3) == 0 ? "metered on" : "metered off");
            test.Run(second, second + seconds - 1, _ => random.Next(100) < lossPercent ? null : offsetNs);
            second += seconds;
            if (second >= 4000 || random.Next(3) == 0)
            {
                offsets += test.gateway.ClockSamplesNs.Count;
                second += random.Next(1, 100);
                test.Restart(second, remembers: random.Next(3) > 0);
            }
        }

        Assert.Equal(offsets, test.Report(0, 6000).Number("paired"));
        if (random.Next(2) == 0)
        {
            test.rows.ForEach(row => row.AsObject().Remove("holdoverSeconds"));
            File.Delete(new HistorySettings(test.Folder).Path);
        }

        for (int cut = 0; cut < 20; cut++)
        {
            double[] at = [.. Enumerable.Range(0, 3).Select(_ => random.Next(-100_000, 4_600_000) / 1000.0).Order()];
            JsonNode[] parts = [test.Report(at[0], at[1]), test.Report(at[1], at[2])];
            JsonNode whole = test.Report(at[0], at[2]);
            Assert.Equal(Accounts.Select(whole.Number), Accounts.Select(key => parts.Sum(part => part.Number(key))));
            Assert.Equal(whole.Number("seconds"), Accounts[1..].Sum(whole.Number));
            Assert.Equal(whole.Number("unmeasured"), Spans(whole, "gaps").Sum(gap => gap.Seconds));
        }
    });

    private static (double Start, double Seconds)[] Spans(JsonNode report, string key) =>
        [.. report[key]!.AsArray().Select(span => ((span!.Number("ms") - StartMs) / 1000, span!.Number("seconds")))];

    private CoreRig Start(int second, Action<GatewayCore>? resume)
    {
        var options = new GatewayOptions
        {
            HasPulse = true,
            Access = ModuleAccess.Passive,
            OnTimeStats = (json, count) => rows.Add(JsonNode.Parse(json.AsSpan(0, count))!),
        };
        return new CoreRig(options, startSeconds: Math.Max(0, second - 0.5), resume: resume);
    }

    private void Restart(int second, bool remembers)
    {
        gateway.Core.Flush();
        MeasuredOffset? last = remembers ? gateway.Core.LastOffset : null;
        gateway = Start(second, core => core.ResumeHoldover(last));
    }

    private void Run(int first, int last, Func<int, long?> offsetNs)
    {
        for (int second = first; second <= last; second++)
        {
            if (offsetNs(second) is { } offset)
            {
                gateway.HostClockErrorNs = offset;
                gateway.Edge(at: second);
            }

            gateway.Receive(Wire.Nvmx(second), at: second + 0.05);
        }
    }

    private JsonNode Report(double fromSecond, double toSecond)
    {
        var settings = new HistorySettings(Folder);
        if (!File.Exists(settings.Path))
        {
            Assert.All(rows, row => Payload.AssertFitsSchema("time-stats", row));
            IEnumerable<JsonFields> fields = rows.Select(row => new JsonFields(JsonElement.Parse(row.ToJsonString())));
            using var file = new HistoryFile(settings, StartMs);
            file.Write(
                [.. fields.Select(row => new ClockEntry("", ClockRow.Read(row), ClockEquipment.Read(row)))], StartMs);
        }

        using var reader = new HistoryReader(settings.Path);
        var period = new Period(StartMs + (long)(1000 * fromSecond), StartMs + (long)(1000 * toSecond));
        var written = new MemoryStream();
        using (var json = new Utf8JsonWriter(written))
        {
            ClockView.Write(json, reader.Clock(reader.Find("")!.Value), period, LimitNs, StartMs + 86_400_000);
        }

        return JsonNode.Parse(written.ToArray())!;
    }
}
