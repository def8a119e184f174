using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Tests.Delivery.Simulation;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Delivery;

/// <summary>A link that carries bytes is alive, however slow.</summary>
public class SlowLinkTests
{
    public static TheoryData<int, int, bool> Links => new()
    {
        { 4000, 0, true },
        { 4000, 20, true },
        { 4000, 0, false },
        { 8000, 20, true },
        { 32_000, 0, true },
    };

    [Theory]
    [MemberData(nameof(Links))]
    public void A_large_document_is_a_delay_once(int bitsPerSecond, int window, bool acknowledges)
    {
        World world = Start(Slow(bitsPerSecond, window, acknowledges) with { DocumentBytes = 2 * 65_000 });

        AssertAllArrivesOverOneConnection(world, largeSeconds: 8.0 * 2 * 65_000 / bitsPerSecond);
    }

    [Theory]
    [MemberData(nameof(Links))]
    public void So_is_a_large_message_of_its_own(int bitsPerSecond, int window, bool acknowledges)
    {
        World world = Start(Slow(bitsPerSecond, window, acknowledges));
        world.Run(20);
        bool hasArrived = false;

        world.Dispatcher.SendState("mc149/a/config/zones", new byte[60_000], world.Time.NowMs, () => hasArrived = true);

        AssertAllArrivesOverOneConnection(world, largeSeconds: 8.0 * 60_000 / bitsPerSecond);
        Assert.True(hasArrived);
    }

    [Fact]
    public void While_positions_wait_for_answers_behind_it_health_still_gets_out()
    {
        World world = Start(Slow(4000, window: 20) with { DocumentBytes = 65_000 });
        world.Run(40);
        var topics = new List<string>();
        world.OnReceived = (topic, _) => topics.Add(topic);

        world.Run(60);

        Assert.Equal(Enumerable.Repeat("mc149/a/health", 6), topics);
    }

    [Fact]
    public void A_link_that_dies_amid_a_large_document_is_left_as_soon_as_ever()
    {
        World world = Start(Slow(8000) with { DocumentBytes = 65_000 });
        world.Run(30);

        world.Weather = world.Weather with { Swallows = true };

        Assert.True(world.RunUntil(() => world.Link == null, seconds: 13));
    }

    [Fact]
    public void One_that_dies_amid_a_large_message_of_its_own_is_left_in_the_end()
    {
        World world = Start(Slow(8000));
        world.Run(20);
        world.Dispatcher.SendState("mc149/a/config/zones", new byte[60_000], world.Time.NowMs);

        world.Weather = world.Weather with { Swallows = true };

        Assert.True(world.RunUntil(() => world.Link == null, seconds: 300));
    }

    [Theory]
    [InlineData(60_000, true)]
    [InlineData(400, false)]
    public void A_broker_that_hangs_up_amid_a_long_message_is_asked_for_patience(int bytes, bool isAsked)
    {
        World world = Start(Slow(8000));
        world.Run(20);
        world.Dispatcher.SendState("mc149/a/config/zones", new byte[bytes], world.Time.NowMs);
        world.Run(30);

        world.Link!.Cut();

        Assert.Equal(isAsked, world.Dispatcher.NeedsLongKeepAlive);
    }

    [Fact]
    public void Where_the_usual_pace_does_not_fit_time_and_sky_give_way_and_health_says_so()
    {
        World world = Start(Slow(4000));
        int mostOwed = 0;
        world.OnReceived = (_, _) => mostOwed = Math.Max(mostOwed, world.Audit.Owed);

        world.Run(1800);

        Assert.InRange(mostOwed, 1, 12);
        Assert.Equal((Alarms.PublishThrottled, 1), (world.Alarms, world.Connections));
        Assert.Contains("falling behind", Assert.Single(world.Log), StringComparison.Ordinal);

        world.Weather = new Weather();
        Assert.True(world.RunUntil(() => world.Alarms == Alarms.None, seconds: 310));
    }

    [Fact]
    public void Where_it_fits_nothing_is_left_out()
    {
        World world = Start(Slow(8000));
        int skies = 0;
        world.OnReceived = (topic, _) => skies += topic == "mc149/a/sky" ? 1 : 0;

        world.Run(1004);

        Assert.Equal((200, Alarms.None), (skies, world.Alarms));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0)]
    public void A_link_that_only_takes_longer_is_not_behind(int epochsPerSecond)
    {
        World world = Start(new Weather());
        world.Run(20);
        world.EpochsPerSecond = epochsPerSecond;
        world.Weather = new Weather { RoundTripMs = 6000 };
        world.Run(100);
        int times = 0;
        world.OnReceived = (topic, _) => times += topic == "mc149/a/time" ? 1 : 0;

        for (int second = 0; second < 300; second++)
        {
            world.Dispatcher.SendTransient("mc149/a/time", [], world.Time.NowMs);
            world.Run(1);
        }

        Assert.InRange(times, (300 * (1 + epochsPerSecond)) - 6, int.MaxValue);
        Assert.Empty(world.Log);
    }

    private static Weather Slow(int bitsPerSecond, int window = 0, bool acknowledges = true) => new()
    {
        BitsPerSecond = bitsPerSecond,
        RoundTripMs = 600,
        Terms = new BrokerLimits { ReceiveMaximum = window, Acknowledges = acknowledges },
    };

    private static World Start(Weather weather) => new(1, weather) { EpochsPerSecond = 1 };

    // What has waited takes as long again, since positions alone use half of the slowest link.
    private static void AssertAllArrivesOverOneConnection(World world, double largeSeconds)
    {
        world.Run(largeSeconds);
        Assert.True(world.RunUntil(() => world.Audit.Owed <= 3, 30 + (2 * largeSeconds)), $"{world.Audit.Owed} wait");
        world.EpochsPerSecond = 0;
        world.Run(120);

        Assert.Equal((1, 0, 0), (world.Connections, world.Audit.Owed, world.Audit.Duplicates));
        Assert.DoesNotContain(world.Log, line => line.Contains("access list", StringComparison.Ordinal));
    }
}
