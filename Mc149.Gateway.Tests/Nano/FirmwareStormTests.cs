using Mc149.Gateway.Nano.Logic;
using Mc149.Gateway.Simulator;
using Mc149.Gateway.Tests.Delivery.Simulation;

namespace Mc149.Gateway.Tests.Nano;

/// <summary>The firmware's delivery under the seeded faults that Linux's is put through.</summary>
public class FirmwareStormTests
{
    private const int StormSeconds = 600;
    private const int CalmSeconds = 120;

    // The fix is lost for a few seconds in each 75, which makes events at a pace that is not limited.
    private const int LossPeriodSeconds = 75;

    private static readonly byte[][] Epochs = [.. Enumerable.Range(0, StormSeconds + CalmSeconds).Select(EpochAt)];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 40)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Each_position_and_event_arrives_or_is_counted(int seed)
    {
        StormyBroker calm = Run(seed, isStormy: false);
        StormyBroker broker = Run(seed, isStormy: true);

        JsonNode health = JsonNode.Parse(broker.Arrived.Last(one => one.Topic == "mc149/a/health").Payload)!;
        double droppedEvents = health["droppedEvents"] == null ? 0 : health.Number("droppedEvents");
        double droppedPositions = health.Number("dropped") - droppedEvents;
        string[] positions = Positions(calm.Arrived);
        Assert.Equal(Epochs.Length, positions.Length);
        Assert.Empty(Positions(broker.Arrived).Except(positions));
        Assert.Equal(0, health.Number("queued"));

        // One that arrived, but whose acknowledgement did not, may be counted too.
        Assert.InRange(
            droppedPositions,
            positions.Except(Positions(broker.Arrived)).Count(),
            positions.Except(Positions(broker.Acknowledged)).Count());
        Assert.InRange(Events(calm.Arrived).Except(Events(broker.Arrived)).Count(), 0, droppedEvents);
        Assert.Equal("ok", health.Text("state"));
    }

    private static byte[] EpochAt(int second)
    {
        Scene scene = Wire.At(second);
        bool isLost = second < StormSeconds && second % LossPeriodSeconds is >= 20 and < 24;
        return Wire.Nvmx(isLost ? scene with { HasFix = false } : scene);
    }

    private static StormyBroker Run(int seed, bool isStormy)
    {
        var random = new Random(seed);
        var broker = new StormyBroker(random);
        var board = new Bench(config: "passive\npps-pin = 4", broker: broker) { BeforeTurn = broker.AdvanceTo };
        int changeSecond = 0;
        for (int second = 0; second < Epochs.Length; second++)
        {
            if (second >= StormSeconds)
            {
                broker.Weather = new Weather();
            }
            else if (isStormy && second >= changeSecond)
            {
                broker.Weather = Weather.Foul(random);
                changeSecond = second + random.Next(1, 150);
            }

            board.Pulse(CoreRig.StartUnixNs + board.SteadyNs);
            board.Receive(Epochs[second]);
            board.Wait(1);
        }

        return broker;
    }

    private static string[] Positions(IEnumerable<MqttMessage> messages) =>
        TextsOn(messages, "mc149/a/position", "mc149/a/position/backlog");

    private static string[] Events(IEnumerable<MqttMessage> messages) =>
        TextsOn(messages, "mc149/a/event", "mc149/a/time/stats");

    private static string[] TextsOn(IEnumerable<MqttMessage> messages, params string[] topics) =>
    [
        .. messages.Where(message => topics.Contains(message.Topic))
            .Select(message => Encoding.UTF8.GetString(message.Payload)),
    ];
}
