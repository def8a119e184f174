using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Tests.Delivery.Simulation;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Delivery;

public class DispatcherTests
{
    private static readonly Weather Fair = new();

    private World world = new(1, Fair);

    [Theory]
    [InlineData(1500, 0, 1)]
    [InlineData(2000, 0, 10)]
    [InlineData(5000, 0, 10)]
    [InlineData(0, 2000, 20)]
    [InlineData(0, 5000, 10)]
    public void Late_acknowledgements_bring_no_repeats_and_no_alarm(int ackDelayMs, int roundTripMs, int rate)
    {
        Play(rate, seconds: 30, Fair);
        Play(rate, seconds: 300, Fair with { AckDelayMs = ackDelayMs, RoundTripMs = roundTripMs });

        Assert.Equal((0, Alarms.None, 1), (world.Audit.Duplicates, world.Alarms, world.Connections));
        Assert.Empty(world.Log);
    }

    [Fact]
    public void On_a_slow_link_a_crash_still_loses_two_seconds_at_most() => Property.Holds(20, random =>
    {
        world = new World(random.Next(), Fair with { RoundTripMs = 5000 });
        Play(10, seconds: 20 + random.NextDouble(), world.Weather);
        world.Restart(isOrderly: false);

        Assert.InRange(world.Audit.LostInCrashes, 0, 20);
    });

    [Theory]
    [InlineData("Unanswered", 0, 1)]
    [InlineData("Unanswered", 20, 1)]
    [InlineData("Unanswered", 20, 0)]
    [InlineData("OverQuota", 0, 1)]
    [InlineData("OverQuota", 20, 0)]
    public void Behind_a_quota_of_10_a_second_a_backlog_of_1000_arrives_within_three_minutes(
        string excess, int window, int rate) =>
        Property.Holds(10, random =>
        {
            world = new World(random.Next(), Fair with { IsDown = true });
            Play(10, seconds: 100, world.Weather);
            var limits = new BrokerLimits { ReceiveMaximum = window };
            SendOutcome overQuota = Enum.Parse<SendOutcome>(excess);
            Play(rate, seconds: 0, Fair with { QuotaPerSecond = 10, OverQuota = overQuota, Terms = limits });

            Assert.True(world.RunUntil(() => world.IsDrained, 180), $"{world.Audit.Owed} are left");
            Assert.InRange(world.Broker.Accepted, 1000, 1499);
            Assert.InRange(world.Broker.Refused, 1, 300);
            Assert.InRange(world.Audit.Duplicates, 0, 20);
            Assert.Single(world.Log, line => line.Contains("quota", StringComparison.Ordinal));
        });

    [Fact]
    public void The_pace_settles_under_a_silent_quota_and_climbs_back_when_it_is_lifted()
    {
        Play(20, seconds: 2000, Fair with { IsDown = true });
        Play(10, seconds: 30, Fair with { QuotaPerSecond = 100 });
        long accepted = world.Broker.Accepted;
        long refused = world.Broker.Refused;
        world.Run(100);

        Assert.InRange(world.Broker.Accepted - accepted, 8500, 10_000);
        Assert.InRange(world.Broker.Refused - refused, 0, 300);
        Assert.Equal(Alarms.PublishThrottled, world.Alarms);

        Play(0, seconds: 40, Fair);
        accepted = world.Broker.Accepted;
        world.Run(10);
        Assert.InRange(world.Broker.Accepted - accepted, 1950, 2050);
        Assert.Equal(Alarms.None, world.Alarms);
    }

    [Fact]
    public void Live_positions_go_before_the_backlog_which_keeps_its_order()
    {
        Play(20, seconds: 500, Fair with { IsDown = true });
        Play(10, seconds: 10, Fair with { Terms = new BrokerLimits { ReceiveMaximum = 4 } });
        long firstLive = world.Audit.Born;
        var backlog = new List<long>();
        world.OnReceived = (topic, number) =>
            backlog.AddRange(topic.EndsWith("backlog", StringComparison.Ordinal) ? [number!.Value] : []);

        Assert.True(world.RunUntil(() => world.IsDrained, 600));
        Assert.InRange(backlog.Max(), 9000, firstLive);
        Assert.Equal(backlog.Order(), backlog);
    }

    [Theory]
    [InlineData("Denied")]
    [InlineData("Unanswered")]
    [InlineData("HungUpOn")]
    [InlineData("TooLarge")]
    public void A_position_that_the_broker_never_takes_blocks_nothing_and_is_counted_in_the_end(string aversion)
    {
        world.NextIsPoison = Enum.Parse<SendOutcome>(aversion);
        Play(10, seconds: 100, Fair with { IsDown = true });
        Play(1, seconds: 30, Fair);
        Assert.InRange(world.Audit.Owed, 0, 10);

        Assert.True(world.RunUntil(() => world.IsDrained && world.Alarms == Alarms.None, 600));
        Assert.Equal(1, world.Dispatcher.Ledger.Rejected);
        Assert.Single(world.Log, line => line.Contains("is dropped", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("", "Denied")]
    [InlineData("backlog", "Denied")]
    [InlineData("backlog", "HungUpOn")]
    public void Denied_positions_are_kept_however_long_it_lasts(string topic, string denial)
    {
        Play(1, seconds: 5, Fair with { IsDown = true });
        Play(1, seconds: 7200, Fair with { DeniedEnding = topic, Denial = Enum.Parse<SendOutcome>(denial) });
        Assert.Equal(Alarms.PublishDenied, world.Alarms);
        Assert.Single(world.Log, line => line.Contains("refuses positions", StringComparison.Ordinal));
        Assert.InRange(world.Connections, 1, 120);

        world.Weather = Fair;
        Assert.True(world.RunUntil(() => world.IsDrained && world.Alarms == Alarms.None, 1000));
        Assert.Equal(0, world.Dispatcher.Ledger.Rejected);
    }

    [Fact]
    public void Positions_over_the_stated_size_are_kept_and_said_once()
    {
        world = new World(1, Fair with { Terms = new BrokerLimits { MaxPacketBytes = 150 } });
        Play(1, seconds: 600, world.Weather);

        Assert.Equal((Alarms.PublishOversize, 1), (world.Alarms, world.Connections));
        Assert.InRange(world.Dispatcher.Ledger.Count, 599, 601);
        Assert.Single(world.Log, line => line.Contains("refuses positions", StringComparison.Ordinal));
    }

    [Fact]
    public void A_size_on_which_the_broker_hangs_up_costs_two_connections_and_one_line()
    {
        Play(1, seconds: 55, Fair with { HangsUpOverBytes = 1000 });
        Assert.Equal(3, world.Connections);

        world.Run(3600);
        Assert.InRange(world.Connections, 3, 9);
        Assert.Contains("mc149/a/sky", Assert.Single(world.Log), StringComparison.Ordinal);
        Assert.True(world.IsDrained);
    }

    [Fact]
    public void Once_an_access_list_is_mended_the_status_is_put_right()
    {
        Play(1, seconds: 60, Fair with { DeniedEnding = "status" });
        bool isOnline = false;
        world.Weather = Fair;
        world.OnReceived = (topic, _) => isOnline |= topic == "mc149/a/status";

        Assert.True(world.RunUntil(() => isOnline, 60));
    }

    [Fact]
    public void A_slow_link_that_keeps_breaking_is_seldom_taken_for_a_refusal()
    {
        int blamed = Enumerable.Range(1, 100).Count(seed =>
        {
            var random = new Random(seed);
            world = new World(seed, Fair with { RoundTripMs = 600 }) { EpochsPerSecond = 1 };
            while (world.RunUntil(() => world.Link != null, 60) && world.Time.NowMs < 60_000)
            {
                world.Run(1 + (7 * random.NextDouble()));
                world.Disconnect();
            }

            return world.Log.Exists(line => line.Contains("hangs up", StringComparison.Ordinal));
        });

        Assert.InRange(blamed, 0, 10);
    }

    [Fact]
    public void A_message_that_waits_to_go_alone_has_not_arrived()
    {
        world.RunUntil(() => world.Link != null, 1);
        world.Disconnect();
        Play(1, seconds: 20.5, Fair);
        world.Dispatcher.SendTransient("mc149/a/time", [], world.Time.NowMs);
        world.Dispatcher.SendState("mc149/a/status", "offline"u8.ToArray(), world.Time.NowMs);

        Assert.False(world.Dispatcher.IsSettled);
        Assert.True(world.RunUntil(() => world.Dispatcher.IsSettled, 1));
    }

    [Fact]
    public void At_QoS_0_positions_outlast_a_link_that_swallows_them()
    {
        world = new World(1, Fair with { Terms = new BrokerLimits { Acknowledges = false } });
        Play(10, seconds: 10, world.Weather);
        Play(10, seconds: 30, world.Weather with { Swallows = true });
        Play(0, seconds: 30, world.Weather with { Swallows = false });

        Assert.Equal(0, world.Audit.Owed);
        Assert.Single(world.Log, line => line.Contains("cannot confirm", StringComparison.Ordinal));
    }

    [Fact]
    public void A_link_that_is_too_slow_for_the_rate_is_an_alarm()
    {
        world = new World(1, Fair with { RoundTripMs = 3000, Terms = new BrokerLimits { ReceiveMaximum = 20 } });
        Play(20, seconds: 30, world.Weather);

        Assert.Equal(Alarms.PublishThrottled, world.Alarms);
    }

    [Fact]
    public void A_broker_that_answers_only_pings_is_left_and_named()
    {
        Play(1, seconds: 5, Fair);
        Play(1, seconds: 40, Fair with { DiscardShare = 1 });

        Assert.Equal((Alarms.PublishStalled, 2), (world.Alarms, world.Connections));
    }

    [Fact]
    public void A_restart_in_an_outage_leaves_the_alarm_up_until_positions_arrive()
    {
        world = new World(1, Fair with { IsDown = true });
        Play(1, seconds: 30, world.Weather);
        world.Restart(isOrderly: true);

        world.Dispatcher.ResumeAlarms(new AlarmSet { [Alarm.PublishStalled] = true });
        Assert.True(world.RunUntil(() => world.Alarms == Alarms.PublishStalled, seconds: 0.1));
        Assert.False(world.RunUntil(() => world.Alarms != Alarms.PublishStalled, seconds: 60));

        Play(1, seconds: 60, Fair);
        Assert.Equal(Alarms.None, world.Alarms);
    }

    [Fact]
    public void The_last_place_is_retained_even_if_it_came_by_the_backlog()
    {
        Play(1, seconds: 5, Fair);
        Play(1, seconds: 2, Fair with { DiscardShare = 1 });
        Play(0, seconds: 30, Fair);

        Assert.Equal(world.Audit.Born - 1, world.RetainedPosition);
    }

    [Fact]
    public void With_no_disk_the_memory_is_bounded_and_what_it_drops_is_counted()
    {
        var shell = new World(1, Fair with { IsDown = true, DiskIsFull = true });
        Enumerable.Range(0, 20_500).ToList().ForEach(_ => shell.Dispatcher.SendPosition([1], retain: true, 0));

        DeliveryLedger ledger = shell.Dispatcher.Ledger;
        Assert.Equal((20_000, 500, Alarms.SpoolFull), (ledger.Count, ledger.Overflowed, shell.Alarms));
    }

    [Fact]
    public void A_fleet_does_not_return_in_step()
    {
        static int WaitMs(int seed) =>
            new ReconnectBackoff(new Random(seed)).Ended(new BrokerLimits(), lastedMs: 60_000);
        int[] waitsMs = [.. Enumerable.Range(0, 100).Select(WaitMs)];

        Assert.All(waitsMs.CountBy(waitMs => waitMs / 100), tenth => Assert.InRange(tenth.Value, 1, 25));
    }

    [Fact]
    public void A_metered_link_that_never_holds_is_tried_seldom()
    {
        var backoff = new ReconnectBackoff(new Random(1)) { IsMetered = true };
        int attempts = 0;
        for (long ms = 0; ms < 86_400_000; attempts++)
        {
            ms += 5000 + backoff.Ended(new BrokerLimits(), lastedMs: 5000);
        }

        Assert.InRange(attempts, 96, 170);
        Assert.InRange(backoff.Ended(new BrokerLimits(), lastedMs: 3_600_000), 1, 10_000);
    }

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 5)]
    public void In_an_outage_events_share_a_write_to_their_spool_if_the_state_holds_them(bool isUnsaved, int writes)
    {
        Weather outage = Fair with { IsDown = true, StateIsUnwritable = isUnsaved };
        Play(rate: 1, seconds: 10, outage);
        FakeDisk spool = world.Spools[StoredStream.Travel];
        long writesBefore = spool.Writes;

        for (int turn = 0; turn < 5; turn++)
        {
            world.Events.Happen(StoredStream.Travel);
            Play(rate: 1, seconds: 124, outage);
        }

        Assert.Equal((5, writes), (spool.Count, spool.Writes - writesBefore));
    }

    private void Play(int rate, double seconds, Weather weather)
    {
        world.EpochsPerSecond = rate;
        world.Weather = weather;
        if (weather.IsDown)
        {
            world.Link?.Reset();
        }

        world.Run(seconds);
    }
}
