using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Tests.Delivery.Simulation;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Delivery;

/// <summary>On a metered link, messages travel together.</summary>
public class BatchTests
{
    private const string Summary = "mc149/a/summary";

    private static readonly BrokerLimits Metered = new() { IsMetered = true, KeepAliveMs = 480_000 };

    private readonly World world = new(1, new Weather { MaxDelayMs = 59_000, Terms = Metered });
    private readonly List<string> received = [];
    private readonly int writesAtStart;

    public BatchTests()
    {
        world.Run(5);
        writesAtStart = world.Writes;
        world.OnReceived = (topic, _) => received.Add(topic["mc149/a/".Length..]);
    }

    private int Writes => world.Writes - writesAtStart;

    [Fact]
    public void The_positions_of_a_minute_go_in_one_write_and_count_as_neither_queued_nor_stalled()
    {
        Drive(positions: 4);
        Assert.Equal((0, 0), (Writes, world.Dispatcher.Ledger.Queued(world.Time.NowMs)));

        world.Run(4);

        Assert.Equal(Enumerable.Repeat("position", 4), received);
        Assert.Equal((1, 3), (Writes, world.RetainedPosition));
        Assert.Empty(world.Log);
    }

    [Theory]
    [InlineData("event")]
    [InlineData("reply")]
    [InlineData("health")]
    public void What_goes_at_once_takes_them_along_in_their_order(string kind)
    {
        Drive(positions: 2);
        switch (kind)
        {
            case "event":
                world.Events.Happen(StoredStream.Events);
                break;
            case "reply":
                world.Dispatcher.SendReply(null, [1], null, world.Time.NowMs);
                break;
            default:
                world.Dispatcher.SendState("mc149/a/health", [1], world.Time.NowMs);
                break;
        }

        world.Run(2);

        Assert.Equal(["position", "position"], received.Where(topic => topic != kind));
        Assert.Equal((1, 3), (Writes, received.Count));
        Assert.True(kind != "health" || received[^1] == kind, "Health has overtaken a position.");
    }

    [Fact]
    public void A_halt_sends_them_at_once()
    {
        Drive(positions: 2);

        world.Weather = world.Weather with { MaxDelayMs = 100 };
        world.Run(1);

        Assert.Equal(["position", "position"], received);
    }

    [Fact]
    public void Of_the_summaries_that_wait_with_them_only_the_last_is_sent()
    {
        for (int i = 0; i < 4; i++)
        {
            Drive(positions: 1, () => world.Dispatcher.SendStateWithPositions(Summary, [1], world.Time.NowMs));
        }

        world.Run(4);

        Assert.Equal(["position", "position", "position", "position", "summary"], received);
        Assert.Equal(1, Writes);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Neither_a_power_cut_nor_a_lost_link_loses_one_that_waits(bool isPowerCut)
    {
        Drive(positions: 3);
        if (isPowerCut)
        {
            world.Restart(isOrderly: false);
        }
        else
        {
            world.Link!.Cut();
        }

        world.Run(15);

        Assert.Equal((0, 0, Alarms.None), (world.Audit.Owed, world.Audit.LostInCrashes, world.Alarms));
    }

    [Fact]
    public void A_batch_never_outgrows_the_brokers_window()
    {
        BrokerLimits limits = Metered with { ReceiveMaximum = 20 };
        world.Weather = world.Weather with { Terms = limits, RoundTripMs = 1500 };
        world.Link!.Cut();
        world.Run(10);

        world.EpochsPerSecond = 1;
        world.Run(600);

        Assert.DoesNotContain("position/backlog", received);
        Assert.InRange(world.Audit.Owed, 0, 11);
    }

    private void Drive(int positions, Action? afterEach = null)
    {
        for (int i = 0; i < positions; i++)
        {
            long nowMs = world.Time.NowMs;
            world.Dispatcher.SendPosition(world.Audit.Bear(false, nowMs, 59_000), retain: true, nowMs);
            afterEach?.Invoke();
            world.Run(14);
        }
    }
}
