using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Tests.Delivery.Simulation;
using Mc149.Protocol.Portable.Telemetry;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Tests.Delivery;

public class BrokerQuirkTests
{
    [Theory]
    [InlineData("OverQuota")]
    [InlineData("Unanswered")]
    [InlineData("HungUpOn")]
    public void Behind_one_retained_message_a_second_every_position_arrives_and_the_retained_one_is_fresh(string excess)
    {
        var weather = new Weather
        {
            LimitsRetains = true,
            QuotaPerSecond = 1,
            OverQuota = Enum.Parse<SendOutcome>(excess),
        };
        var world = new World(1, weather) { EpochsPerSecond = 10 };

        world.Run(180);

        Assert.InRange(world.Audit.Owed, 0, 2);
        Assert.InRange(world.Audit.Born - world.RetainedPosition!.Value, 0, 13);
    }

    [Fact]
    public void After_a_broker_has_restarted_the_backlog_waits_for_subscribers_to_return()
    {
        var world = new World(1, new Weather { IsDown = true }) { EpochsPerSecond = 1 };
        world.Run(100);
        world.Weather = new Weather();
        world.RunUntil(() => world.Link != null, 10);
        long firstMs = long.MaxValue;
        world.OnReceived = (topic, _) =>
            firstMs =
                Math.Min(firstMs, topic.EndsWith("backlog", StringComparison.Ordinal) ? world.Time.NowMs : firstMs);

        Assert.True(world.RunUntil(() => world.IsDrained, 20));
        Assert.InRange(firstMs - world.Link!.OpenedMs, 5500, 7000);
    }

    [Theory]
    [InlineData(MqttDisconnectReasonCode.ServerShuttingDown)]
    [InlineData(MqttDisconnectReasonCode.SessionTakenOver)]
    public void A_broker_that_leaves_for_its_own_reason_blames_no_message(MqttDisconnectReasonCode reason)
    {
        var world = new World(1, new Weather()) { EpochsPerSecond = 1 };
        for (int times = 0; times < 4; times++)
        {
            world.RunUntil(() => world.Link != null, 10);
            world.Disconnect(ReasonCodes.OutcomeOf(new MqttDisconnectPacket { ReasonCode = reason }));
        }

        world.Run(20);

        Assert.Empty(world.Log);
        Assert.True(world.IsDrained);
    }

    [Fact]
    public void A_broker_that_hangs_up_past_its_quota_is_an_alarm()
    {
        var world = new World(
            1, new Weather { QuotaPerSecond = 5, OverQuota = SendOutcome.HungUpOn })
        { EpochsPerSecond = 10 };

        Assert.True(world.RunUntil(() => world.Alarms.HasFlag(Alarms.PublishThrottled), 30));
    }

    [Theory]
    [InlineData("event", Alarms.PublishDenied, 1)]
    [InlineData("event/travel", Alarms.PublishDenied, 1)]
    [InlineData("time/stats", Alarms.None, 0)]
    public void A_refusal_means_what_the_streams_row_says(string subtopic, Alarms alarms, int dropped)
    {
        StoredStream stream = StoredStream.All.Single(row => row.Subtopic == subtopic);
        var world = new World(1, new Weather { DeniedEnding = subtopic }) { EpochsPerSecond = 1 };
        world.Events.Happen(stream);
        world.Run(20);

        Assert.Equal((alarms, dropped), (world.Alarms, world.Dispatcher.QueueOf(stream).Dropped));
        Assert.Contains(world.Log, line => line.Contains(subtopic, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(null, 1)]
    [InlineData("zones", 0)]
    public void A_retained_message_reports_its_acknowledgement_and_no_refusal(string? deniedEnding, int reports)
    {
        var world = new World(1, new Weather { DeniedEnding = deniedEnding, AckDelayMs = 2000 });
        world.RunUntil(() => world.Link != null, 10);
        int reported = 0;

        world.Dispatcher.SendState("mc149/a/config/zones", [1], world.Time.NowMs, () => reported++);

        world.Run(1);
        Assert.Equal(0, reported);
        world.Run(20);
        Assert.Equal(reports, reported);
    }
}
