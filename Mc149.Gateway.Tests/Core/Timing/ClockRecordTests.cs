using Mc149.Protocol.Portable;

namespace Mc149.Gateway.Tests.Core.Timing;

public class ClockRecordTests
{
    private readonly List<JsonNode> rows = [];
    private readonly CoreRig gateway;

    public ClockRecordTests() => gateway = new CoreRig(new GatewayOptions
    {
        HasPulse = true,
        Access = ModuleAccess.Passive,
        OnTimeStats = (json, count) => rows.Add(JsonNode.Parse(json.AsSpan(0, count))!),
        HostTime = () => (CoreRig.StartUnixNs / 1_000_000) + (long)(1000 * gateway!.Now),
    });

    [Fact]
    public void Each_minute_sums_up_its_offsets_and_a_minute_without_any_is_sent_too()
    {
        Seconds(1, 119, second => second % 2 == 0 ? 3000 : -4000);
        Seconds(120, 179, _ => null);
        gateway.WaitUntil(245);

        Assert.Equal(["57", "60", "0", "0"], rows.Texts("paired"));
        Assert.Equal(
            $$"""{"time":"{{Wire.TimeOf(
                60)}}","seconds":60,"paired":60,"minNs":-4000,"maxNs":3000,"meanNs":-500,"rmsNs":3536}""",
                    rows[1].ToJsonString());
        Assert.Equal([null, null, "60", "60"], rows.Texts("holdoverSeconds"));
        Assert.Equal("[[-60,60]]", rows[3]["holdovers"]!.ToJsonString());
        Assert.Equal(["gpio", null, null, null], rows.Texts("ppsSource"));
        Assert.All(rows, row => Payload.AssertFitsSchema("time-stats", row));
        Assert.InRange(gateway.Health.Number("ppsMissed"), 114, 125);
    }

    [Fact]
    public void Rows_leave_no_second_out_and_none_twice_whatever_the_pace() => Property.Holds(4, random =>
    {
        var test = new ClockRecordTests();
        int offsets = 0;
        for (int second = 1; second < 3000; second += 100)
        {
            test.gateway.Command(random.Next(3) == 0 ? "metered off" : "metered on");
            bool hasPulse = random.Next(4) > 0;
            test.Seconds(second, second + 99, _ => hasPulse ? 10 : null);
            offsets = test.gateway.ClockSamplesNs.Count;
        }

        test.gateway.Core.Flush();

        Assert.Equal(offsets, test.rows.Sum(row => row.Number("paired")));
        double start = 0;
        foreach (JsonNode row in test.rows)
        {
            Assert.Equal((Wire.TimeOf(start), 0), (row.Text("time"), start % 60));
            start += row.Number("seconds");
        }
    });

    [Fact]
    public void A_row_has_the_largest_bound_that_health_gave_within_it()
    {
        Seconds(1, 100, second => 500 * second);
        Seconds(101, 180, _ => null);
        gateway.Core.BrokerConnected((long)(gateway.Now * 1e9));
        double boundNs = gateway.Health.Number("errorBoundNs");
        Seconds(181, 185, _ => null);

        Assert.Equal(boundNs, rows[2].Number("boundNs"), boundNs / 1000);
    }

    [Fact]
    public void A_metered_link_gets_quarters_of_an_hour()
    {
        gateway.Command("metered on");
        Seconds(1, 1801, _ => 5);

        Assert.Equal(
            [(Wire.TimeOf(0), "900"), (Wire.TimeOf(900), "900")], rows.Texts("time").Zip(rows.Texts("seconds")));
    }

    [Fact]
    public void A_metered_row_ends_at_the_next_minute_once_the_clock_is_off()
    {
        gateway.Command("metered on");
        gateway.Command("time-limit 1000");
        Seconds(1, 905, second => second < 130 ? 5 : 5000);

        Assert.Equal(["180", "720"], rows.Texts("seconds"));
    }

    [Fact]
    public void A_receiver_that_never_gives_a_time_leaves_a_record_by_the_hosts_clock()
    {
        gateway.WaitUntil(125);

        Assert.Equal($$"""{"time":"{{Wire.TimeOf(60)}}","seconds":60,"paired":0,"estimated":true}""",
            Assert.Single(rows).ToJsonString());
        Assert.Equal("none", gateway.Health.Text("clock"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-700)]
    [InlineData(30_000)]
    public void In_holdover_the_bound_holds_a_clock_that_runs_on_as_it_did(long nsPerSecond)
    {
        Seconds(1, 100, second => second * nsPerSecond);
        Assert.Equal("locked", gateway.Health.Text("clock"));
        Seconds(101, 400, _ => null);

        double trueNs = Math.Abs((100 + gateway.Health.Number("holdoverSeconds")) * nsPerSecond);
        Assert.Equal("holdover", gateway.Health.Text("clock"));
        Assert.InRange(gateway.Health.Number("holdoverSeconds"), 289, 300);
        Assert.InRange(gateway.Health.Number("errorBoundNs"), trueNs, (1.01 * trueNs) + 50_000);
        Payload.AssertFitsSchema("health", gateway.Health);
    }

    [Fact]
    public void Clock_off_takes_ten_seconds_over_the_limit_of_the_offset_or_of_the_bound()
    {
        gateway.Command("time-limit 20000");
        Seconds(1, 40, second => second is > 20 and < 29 ? 2_000_000 : 0);
        Assert.Empty(gateway.Events);
        Seconds(41, 52, _ => -2_000_000);
        Assert.Equal(["clock-off"], gateway.Alarms);
        Seconds(53, 140, _ => 0);
        Assert.Empty(gateway.Alarms);
        Seconds(141, 200, _ => null);
        Assert.Equal(["pps-lost"], gateway.Alarms);
        Seconds(201, 330, _ => null);
        Assert.Equal(["pps-lost", "clock-off"], gateway.Alarms);
    }

    private void Seconds(int first, int last, Func<int, long?> errorNs)
    {
        for (int second = first; second <= last; second++)
        {
            if (errorNs(second) is { } error)
            {
                gateway.HostClockErrorNs = error;
                gateway.Edge(at: second);
            }

            gateway.Receive(Wire.Nvmx(second), at: second + 0.05);
        }
    }

    [Fact]
    public void A_pulse_that_returns_is_not_called_unpaired_while_it_locks()
    {
        Seconds(1, 60, second => second is > 10 and < 50 ? null : 0);

        Assert.Equal(["pps-lost", "pps-lost"], gateway.Events.Texts("alarm"));
    }
}
