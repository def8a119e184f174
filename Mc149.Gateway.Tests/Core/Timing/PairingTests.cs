using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Core.Timing;

public class PairingTests
{
    private const long Error = 12_345;

    private readonly CoreRig gateway = new(new GatewayOptions { Access = ModuleAccess.Passive, HasPulse = true })
    {
        HostClockErrorNs = Error,
    };

    private IEnumerable<long?> Offsets => gateway.All(Topic.Time).Select(time => (long?)time["ppsOffsetNs"]);

    [Theory]
    [InlineData(1, false)]
    [InlineData(10, false)]
    [InlineData(20, false)]
    [InlineData(1, true)]
    [InlineData(10, true)]
    [InlineData(20, true)]
    public void Three_seconds_in_a_row_make_a_lock(int rate, bool nmea)
    {
        for (int i = rate; i < 6 * rate; i++)
        {
            double at = (double)i / rate;
            if (i % rate == 0)
            {
                gateway.Edge(at);
            }

            gateway.Receive(nmea ? Wire.Nmea(at) : Wire.Nvmx(at), at + 0.03);
        }

        Assert.Equal([null, null, Error, Error, Error], Offsets);
        Assert.Equal("locked", gateway.Health.Text("pps"));
        Payload.AssertFitsSchema("time", gateway.Last(Topic.Time));
    }

    [Fact]
    public void A_late_message_is_not_paired_with_the_next_edge()
    {
        Seconds(7, 9);
        gateway.Edge(at: 10);
        gateway.Edge(at: 11);
        gateway.Receive(Wire.Nvmx(10), at: 11.05);
        Assert.Null(gateway.LastOffsetNs);

        gateway.Receive(Wire.Nvmx(11), at: 11.06);
        Assert.Equal(Error, gateway.LastOffsetNs);
    }

    [Fact]
    public void Ten_minutes_of_late_messages_do_not_move_the_lock_by_a_second()
    {
        Seconds(1, 3);
        for (int second = 4; second < 604; second++)
        {
            gateway.Edge(at: second + 1);
            gateway.Receive(Wire.Nvmx(second), at: second + 1.05);
        }

        Assert.Equal([Error], Offsets.Where(offset => offset != null));
        Assert.Equal(["pps-unpaired"], gateway.Alarms);
    }

    [Fact]
    public void Missing_doubled_and_random_edges_are_counted_and_left_out()
    {
        Seconds(1, 3);
        gateway.Receive(Wire.Nvmx(4), at: 4.05);
        Array.ForEach([5, 5.000002, 5.02], gateway.Edge);
        gateway.Receive(Wire.Nvmx(5), at: 5.05);
        gateway.Edge(at: 5.7);
        gateway.Receive(Wire.Nvmx(6), at: 6.05);
        Seconds(7, 20);

        Assert.Equal([Error, null, Error, null, Error], Offsets.Skip(2).Take(5));
        Assert.Equal(("2", "3"), (gateway.Health.Text("ppsMissed"), gateway.Health.Text("ppsRejected")));
    }

    [Theory]
    [InlineData(0.02)]
    [InlineData(0.2)]
    [InlineData(0.5)]
    [InlineData(0.8)]
    public void Both_edges_of_the_pulse_give_an_alarm_and_no_wrong_offset(double widthSeconds)
    {
        for (int second = 1; second <= 30; second++)
        {
            gateway.Edge(at: second - 1 + widthSeconds);
            Seconds(second, second);
        }

        Assert.All(Offsets.Where(offset => offset != null), offset => Assert.Equal(Error, offset));
        Assert.Equal(["pps-both-edges"], gateway.Alarms);

        // The leading edge of a wide pulse looks just like the trailing edge of a narrow one.
        Seconds(31, 60);
        Assert.Equal(widthSeconds > 0.5 ? "degraded" : "ok", gateway.Health.Text("state"));
        Assert.Equal(widthSeconds > 0.5 ? null : Error, Offsets.Last());
    }

    [Fact]
    public void If_of_both_edges_only_the_trailing_one_goes_on_it_is_not_locked_to()
    {
        BothEdges(0.1, losesLeading: second => second > 20, seconds: 90);

        Assert.Equal(["pps-both-edges"], gateway.Alarms);
        Assert.All(Offsets.Skip(10), offset => Assert.Null(offset));
    }

    [Theory]
    [InlineData(0.001)]
    [InlineData(0.004)]
    public void A_narrow_pulse_that_loses_one_leading_edge_is_wrong_for_that_second_alone(double widthSeconds)
    {
        BothEdges(widthSeconds, losesLeading: second => second == 20);

        Assert.Empty(gateway.Alarms);
        Assert.Single(Offsets.Skip(2), offset => offset != Error);
    }

    [Fact]
    public void Both_edges_are_noticed_though_many_leading_ones_are_lost()
    {
        BothEdges(0.1, losesLeading: second => second % 3 == 1);

        Assert.Equal(["pps-both-edges"], gateway.Alarms);
        Assert.All(Offsets.Skip(5), offset => Assert.Null(offset));
    }

    [Fact]
    public void When_edges_stop_there_is_an_alarm_within_three_seconds()
    {
        Seconds(1, 5);
        gateway.Receive(Wire.Nvmx(6), at: 6.05);
        gateway.Receive(Wire.Nvmx(7), at: 7.05);
        Assert.Empty(gateway.Alarms);

        gateway.WaitUntil(7.99);
        Assert.Equal(("pps-lost", "lost"), (Assert.Single(gateway.Alarms), gateway.Health.Text("pps")));
    }

    [Fact]
    public void A_stall_after_an_edge_leaves_the_offset_unchanged()
    {
        Seconds(1, 3);
        gateway.Edge(at: 4);
        gateway.Receive(Wire.Nvmx(4), at: 4.35);

        Assert.Equal(Error, gateway.LastOffsetNs);
    }

    [Theory]
    [InlineData(1_000_000_000)]
    [InlineData(-1_000_000_000)]
    [InlineData(-1_700_000_000_000_000_000)]
    public void A_step_of_the_hosts_clock_keeps_the_lock_and_is_no_jitter(long stepNs)
    {
        Seconds(1, 5);
        gateway.HostClockErrorNs += stepNs;
        Seconds(6, 6);

        Assert.Equal((Error + stepNs, "0"), (gateway.LastOffsetNs, gateway.Last(Topic.Time).Text("ppsJitterNs")));
    }

    [Fact]
    public void Jitter_leaves_out_a_steady_drift()
    {
        for (int second = 1; second <= 100; second++)
        {
            gateway.HostClockErrorNs = (second * 30_000) + (second % 2 * 800);
            Seconds(second, second);
        }

        Assert.Equal("800", gateway.Last(Topic.Time).Text("ppsJitterNs"));
    }

    [Fact]
    public void Without_a_fix_there_is_no_offset()
    {
        Seconds(1, 3);
        gateway.Edge(at: 4);
        gateway.Receive(Wire.Nvmx(Wire.At(4) with { HasFix = false }), at: 4.05);

        Assert.Equal((Wire.TimeOf(4), null), (gateway.Last(Topic.Time).Text("time"), gateway.LastOffsetNs));
    }

    [Fact]
    public void Bytes_that_waited_in_the_port_pair_with_nothing()
    {
        Seconds(1, 3);
        gateway.SetPort(isOpen: false);
        gateway.Edge(at: 9);
        gateway.SetPort(isOpen: true);
        gateway.Receive(Wire.Join(Enumerable.Range(4, 6).Select(second => Wire.Nvmx(second))), at: 9.1);

        Assert.Equal(new long?[6], Offsets.Skip(3));
    }

    [Fact]
    public void The_cable_delay_is_taken_off()
    {
        var delayed = new CoreRig(new GatewayOptions { HasPulse = true, PulseDelayNs = 45 }) { HostClockErrorNs = 100 };
        Seconds(1, 3, delayed);

        Assert.Equal([55], delayed.ClockSamplesNs);
    }

    [Fact]
    public void A_clock_gets_nothing_while_the_leap_count_is_unknown()
    {
        Seconds(1, 10, epoch: second => Wire.Nvmx(Wire.At(second + 18) with { LeapSeconds = 0 }));
        Assert.Empty(gateway.ClockSamplesNs);

        Seconds(11, 11);
        Assert.Equal([Error], gateway.ClockSamplesNs);
    }

    [Fact]
    public void Under_NMEA_a_clock_waits_for_a_whole_almanac()
    {
        Seconds(1, 750, epoch: second => Wire.Nmea(second));
        Assert.Empty(gateway.ClockSamplesNs);

        Seconds(751, 751, epoch: second => Wire.Nmea(second));
        Assert.Single(gateway.ClockSamplesNs);
    }

    [Theory]
    [InlineData(true, 6)]
    [InlineData(false, 1)]
    public void NVMX_vouches_for_NMEA_unless_the_module_has_restarted(bool nmeaWasAsked, int samples)
    {
        Seconds(1, 3);
        gateway.Receive(nmeaWasAsked ? Wire.Answer('+', 'M') : []);
        Seconds(4, 8, epoch: second => Wire.Nmea(second));

        Assert.Equal(samples, gateway.ClockSamplesNs.Count);
    }

    [Theory]
    [InlineData("2026-12-31T23:59:45Z", false)]
    [InlineData("2027-06-30T23:59:45Z", false)]
    [InlineData("2027-03-31T23:59:45Z", true)]
    public void There_is_no_offset_where_a_leap_second_may_be(string start, bool pairsAtMidnight)
    {
        DateTime first = DateTimeOffset.Parse(start, System.Globalization.CultureInfo.InvariantCulture).UtcDateTime;
        Seconds(0, 30, epoch: second => Wire.Nvmx(Wire.At(0) with { Utc = first.AddSeconds(second) }));
        bool[] paired = [.. Offsets.Select(offset => offset != null)];

        Assert.True(paired[5] && paired[25]);
        Assert.All(paired[12..18], one => Assert.Equal(pairsAtMidnight, one));
    }

    private void Seconds(int from, int to, CoreRig? rig = null, Func<int, byte[]>? epoch = null)
    {
        for (int second = from; second <= to; second++)
        {
            (rig ?? gateway).Edge(at: second);
            (rig ?? gateway).Receive(epoch?.Invoke(second) ?? Wire.Nvmx(second), at: second + 0.05);
        }
    }

    private void BothEdges(double widthSeconds, Predicate<int> losesLeading, int seconds = 60)
    {
        for (int second = 1; second <= seconds; second++)
        {
            if (!losesLeading(second))
            {
                gateway.Edge(at: second);
            }

            gateway.Edge(at: second + widthSeconds);
            gateway.Receive(Wire.Nvmx(second), at: second + 0.2);
        }
    }
}
