using Mc149.Gateway.Dashboard.Forwarding;
using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Tests.Dashboard;

namespace Mc149.Gateway.Tests.Forwarding;

/// <summary>What the webhook is told, on a made-up clock.</summary>
public class FloodControlTests
{
    [Fact]
    public void An_alarm_that_flaps_for_a_day_makes_few_posts_and_never_stands_untold() => Property.Holds(30, random =>
    {
        int longestSeconds = 2 << random.Next(8);
        var state = new NoticeState(IsRaised: false, Posts: 0, ChangedUnixMs: 0);
        bool isUp = false;
        int posts = 0;
        for (int second = 0, next = 0; second < 90_000; second++)
        {
            if (second == next && (second < 86_400 || isUp))
            {
                isUp = !isUp;
                state = state.Take(isUp, "notice", leastWaitMs: 0, 1000L * second);
                next += random.Next(1, longestSeconds);
            }

            if (state.Pending != null && state.DueUnixMs <= 1000L * second)
            {
                state = state.Told();
                posts++;
            }

            Assert.True(state.IsRaised || !isUp);
        }

        Assert.InRange(posts, 2, 16);
        Assert.False(state.IsRaised);
    });

    [Fact]
    public void A_gateway_that_was_only_listed_as_online_is_told_of_when_it_leaves()
    {
        var world = new MadeUpFleet(isMetered: true);
        var watch = new SilenceWatch();
        void Tell(bool isOnline, bool isRetained) => world.Fleet.Update(
            "a", isOnline, isRetained, 0, (gateway, status, liveMs) => gateway.TakeStatus(status, liveMs, null));

        Tell(isOnline: true, isRetained: true);
        Tell(isOnline: false, isRetained: false);
        watch.Changes(world.Fleet, 0, 0);

        Assert.Contains(new SilenceEntry("a", IsSilent: true, WasHeard: true), watch.Changes(world.Fleet, 0, 20_000));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_lost_broker_is_one_notice_and_a_gateway_that_died_meanwhile_is_told_of_after_it(bool isMetered)
    {
        var world = new MadeUpFleet(isMetered);
        var watch = new SilenceWatch();
        List<HistoryEntry> told = [];
        void Run(int seconds)
        {
            for (int i = 0; i < seconds; i++)
            {
                world.Run(1);
                told.AddRange(watch.Changes(world.Fleet, 1000L * world.Second, 1000L * world.Second));
            }
        }

        world.Boot();
        Run(100);
        told.Clear();
        world.Away();
        Run(3000);
        world.Return();
        Run(1000);
        Assert.Equal([new BrokerEntry(IsLost: true), new BrokerEntry(IsLost: false)], told);

        told.Clear();
        world.Away();
        world.CutPower(withWill: false);
        world.Return();
        Run(3000);
        Assert.Equal([new SilenceEntry("a", IsSilent: true, WasHeard: true)], told);

        told.Clear();
        world.Boot();
        Run(100);
        world.Away();
        world.CutPower(withWill: true);
        world.Return();
        Run(90);
        Assert.Equal([false, true], told.Cast<SilenceEntry>().Select(entry => entry.IsSilent));
    }
}
