using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Core.Telemetry;

public class HealthTests
{
    private readonly CoreRig gateway =
        new(new GatewayOptions { Access = ModuleAccess.CommandsOnly, HostName = "ма\"st\n" });

    [Fact]
    public void A_steady_gateway_reports_every_ten_seconds()
    {
        Play(1, 10);
        int before = gateway.All(Topic.Health).Length;
        Play(11, 70);

        Assert.Equal(6, gateway.All(Topic.Health).Length - before);
        string[] keys = ["host", "state", "link", "cpuTemp", "pps"];
        Assert.Equal(["ма\"st\n", "ok", "up", "48.2", "off"], keys.Select(gateway.Health.Text));
    }

    [Fact]
    public void A_changed_setting_shows_within_a_second()
    {
        Play(1, 5);
        gateway.Command("rate 20");
        gateway.Receive(Wire.Answer('+', '5'));
        gateway.Wait(0.6);

        Assert.Equal("20", gateway.Health.Text("rate"));
    }

    [Fact]
    public void Silence_babble_and_a_closed_port_are_told_apart()
    {
        Play(1, 3);
        gateway.WaitUntil(7);
        Assert.Equal(("down", "silent", "no-data", null), State());

        gateway.Receive([.. Enumerable.Range(0, 600).Select(i => (byte)(0x80 | (i * 7)))]);
        gateway.Wait(1);
        Assert.Equal(("down", "up", "no-frames", null), State());

        gateway.SetPort(isOpen: false);
        gateway.Wait(1);
        Assert.Equal(("down", "down", "no-port", null), State());

        (string?, string?, string, string?) State()
        {
            JsonNode health = gateway.Health;
            return (health.Text("state"), health.Text("link"), Assert.Single(gateway.Alarms), health.Text("time"));
        }
    }

    [Fact]
    public void An_unknown_leap_count_is_an_alarm_and_no_jump_in_time()
    {
        // The receiver's GPS time is right all along; only the count is missing.
        gateway.Receive(Wire.Nvmx(Wire.At(1 + 18) with { LeapSeconds = 0 }), at: 1);
        Assert.Equal(["leap-unknown"], gateway.Alarms);
        Assert.Null(gateway.Last(Topic.Time)["leap"]);

        Play(2, 2);
        Assert.Empty(gateway.Alarms);
        Assert.Equal([Wire.TimeOf(1), Wire.TimeOf(2)], gateway.Positions.Select(position => position.Text("time")));
    }

    [Fact]
    public void Checksum_errors_raise_an_alarm_that_passes()
    {
        for (int second = 1; second <= 6; second++)
        {
            gateway.Receive([.. Wire.Nvmx(second), .. "$GPTXT,x*00\r\n"u8], at: second);
        }

        Assert.Equal(["noisy-link"], gateway.Alarms);
        Play(7, 35);
        Assert.Empty(gateway.Alarms);
        Assert.Equal("6", gateway.Health.Text("checksumErrors"));
    }

    [Fact]
    public void A_flickering_fix_does_not_flood_the_topic()
    {
        for (int i = 0; i < 200; i++)
        {
            gateway.Receive(Wire.Nvmx(Wire.At(i / 20.0) with { HasFix = i % 2 == 0 }), at: i / 20.0);
        }

        Assert.InRange(gateway.All(Topic.Health).Length, 10, 41);
    }

    [Fact]
    public void The_sky_goes_out_every_five_seconds()
    {
        Enumerable.Range(0, 12).ToList().ForEach(second => gateway.Receive(Wire.Nmea(second), at: second));

        Assert.Equal(
            [Wire.TimeOf(0), Wire.TimeOf(5), Wire.TimeOf(10)],
            gateway.All(Topic.Sky).Select(sky => sky.Text("time")));
        Assert.Equal(["GGA", "GLL", "GSA", "GSV", "RMC", "VTG", "ZDA"], gateway.Health.Names("sentences"));
    }

    [Fact]
    public void Every_alarm_has_a_name_a_remedy_and_a_row_in_the_docs()
    {
        string docs = File.ReadAllText(Path.Combine(Needs.Root, "docs", "alarms.md"));

        string[] rows =
            [.. docs.Split('\n').SkipWhile(line => !line.StartsWith("|-", StringComparison.Ordinal)).Skip(1)];
        Assert.Equal(
            Alarm.All.Select(alarm => $"| `{alarm.Name}` | {alarm.Remedy} |"), rows.TakeWhile(row => row != ""));
    }

    [Fact]
    public void The_released_enum_is_a_view_of_the_table() => Assert.All(
        Enum.GetValues<Alarms>().Skip(1),
        bit =>
            Assert.Equal(
                $"{bit}", AlarmNames.Of(bit).Replace("-", "", StringComparison.Ordinal), ignoreCase: true));

    [Fact]
    public void Each_row_of_the_table_reaches_health_and_event_under_its_own_name()
    {
        Play(1, 5);
        foreach ((int second, Alarm alarm) in Alarm.All.Index())
        {
            gateway.Core.HostAlarms.CopyFrom(new AlarmSet { [alarm] = true });
            Play(6 + second, 6 + second);
            Assert.Equal([alarm.Name], gateway.Alarms);
            Assert.Equal(alarm.Name, gateway.Events.Last(one => one.Text("event") == "raised").Text("alarm"));
        }
    }

    [Theory]
    [InlineData("a/b")]
    [InlineData("+")]
    [InlineData("x#")]
    [InlineData("cmd")]
    [InlineData("Position")]
    [InlineData("config")]
    [InlineData("a\nb")]
    [InlineData("")]
    public void An_id_that_would_bend_the_topics_is_refused(string id) => Assert.NotNull(Topics.ProblemWithId(id));

    private void Play(int from, int to)
    {
        for (int second = from; second <= to; second++)
        {
            gateway.Receive(Wire.Nvmx(second), at: second);
        }
    }
}
