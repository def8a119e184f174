using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Tests.Dashboard;

public class TimelineTests
{
    private MadeUpFleet world = Started(isMetered: false);

    [Fact]
    public void Through_restarts_cuts_and_false_dates_nothing_old_is_live_and_every_alarm_has_its_episode() =>
        Property.Holds(300, random =>
    {
        world = Started(isMetered: random.Next(2) == 0);
        var spoofedSeconds = new List<int>();
        for (int step = 0; step < 12; step++)
        {
            Strike(random, spoofedSeconds);
            Assert.False(world.Gateway.Position?.Fix == "ok" && !world.HasFix, "An old place shows as a fix.");
            world.Run(random.Next(20, 300));
        }

        world.Boot();

        Episode[] episodes = world.Episodes;
        Assert.All(
            episodes,
            episode => Assert.InRange(episode.Fall!.Value.UnixMs, MadeUpFleet.StartMs, MsOf(world.Second) + 5));
        Assert.Equal(
            spoofedSeconds, episodes.Where(one => one.Alarm == "spoofing").Select(one => SecondOf(one.StartUnixMs)));
    });

    [Fact]
    public void A_gateway_that_starts_under_a_false_date_is_on_todays_timeline()
    {
        world = new MadeUpFleet(isMetered: false) { FalseMs = -200_000_000_000 };
        world.Boot();
        world.Run(3);
        world.SetAlarm("spoofing", true);

        EventReport rise = Assert.Single(world.Episodes).Rise!.Value;
        Assert.Equal((MsOf(3), true), (rise.UnixMs, rise.IsEstimated));
    }

    [Fact]
    public void An_alarm_ends_where_the_gateway_starts_anew()
    {
        world.SetAlarm("pps-lost", true);
        world.CutPower(withWill: false);
        world.Run(50);
        world.Boot();

        Assert.Equal(["pps-lost 100 150"], Told());
    }

    [Fact]
    public void Two_outages_while_the_dashboard_is_away_take_the_times_of_the_messages_around_them()
    {
        world.Away();
        foreach (int seconds in new[] { 20, 40 })
        {
            world.CutPower(withWill: true);
            world.Run(seconds);
            world.Boot();
            world.Run(30);
        }

        world.Return();

        Assert.Equal(["offline 100 120", "offline 150 190"], Told());
    }

    [Fact]
    public void The_late_will_of_an_earlier_connection_is_no_outage()
    {
        world = Started(isMetered: true);
        world.CutPower(withWill: false);
        world.Run(60);
        world.Boot();
        world.Run(600);
        world.Publish("status", "offline");
        world.Run(1);
        world.Publish("status", "online");

        Assert.Empty(Told());
    }

    [Theory]
    [InlineData(false, false, int.MaxValue, "")]
    [InlineData(true, false, int.MaxValue, "")]
    [InlineData(false, false, 22, "hole 120 401")]
    [InlineData(false, true, 0, "hole 100 401")]
    [InlineData(true, true, 0, "hole 100 500")]
    public void What_the_broker_loses_is_a_hole_and_a_slow_pace_is_none(
        bool isMetered, bool losesSession, int queueLength, string hole)
    {
        world = Started(isMetered);
        world.QueueLength = queueLength;
        world.Away();
        world.Run(300);
        world.Return(losesSession);
        world.Run(200);

        Assert.Equal(hole, string.Concat(Told()));
        Assert.Equal(
            (hole == "" ? 0 : 1, hole != ""), (world.Fleet.Losses.Holes, world.Fleet.Losses.Notice(600_000) != null));
    }

    [Fact]
    public void A_hole_that_the_backlog_fills_is_taken_back()
    {
        world.Away();
        world.Run(30);
        world.Return(hasLostSession: true);
        world.Run(1);
        for (int second = 101; second <= 130; second++)
        {
            world.Publish("position/backlog", $$"""{"time":"{{Wire.TimeOf(second)}}","fix":"none"}""");
        }

        Assert.Empty(Told());
    }

    private static long MsOf(int second) => MadeUpFleet.StartMs + (1000L * second);

    private static int SecondOf(long? unixMs) => (int)((unixMs!.Value - MadeUpFleet.StartMs) / 1000);

    private static MadeUpFleet Started(bool isMetered)
    {
        var world = new MadeUpFleet(isMetered);
        world.Boot();
        world.Run(100);
        return world;
    }

    private IEnumerable<string> Told() =>
        world.Episodes.Select(one => $"{one.Alarm} {SecondOf(one.Rise?.UnixMs)} {SecondOf(one.Fall?.UnixMs)}");

    private void Strike(Random random, List<int> spoofedSeconds)
    {
        switch (random.Next(5))
        {
            case 0:
                world.RestartBroker(hasPersistence: random.Next(2) == 0);
                Assert.True(world.IsRunning || !world.Gateway.IsLive, "A dead gateway shows as live.");
                break;
            case 1 when world.IsRunning:
                world.CutPower(withWill: random.Next(2) == 0);
                break;
            case 2 when world.IsRunning:
                world.HasFix = !world.HasFix;
                world.Run(1);
                world.SendPosition();
                world.SetAlarm("no-fix", !world.HasFix);
                break;
            case 3 when world.IsRunning:
                spoofedSeconds.Add(world.Second);
                world.FalseMs = random.GetItems([-1, 1], 1)[0] * 100_000_000_000;
                world.SetAlarm("spoofing", true);
                world.Run(30);
                world.FalseMs = 0;
                world.SetAlarm("spoofing", false);
                break;
            case var _ when !world.IsRunning:
                world.Boot();
                break;
        }
    }
}
