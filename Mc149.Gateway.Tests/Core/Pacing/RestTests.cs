using Mc149.Gateway.Simulator;
using Mc149.Gateway.Tests.Core.Trust;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Core.Pacing;

/// <summary>What a metered gateway takes for parked, and what it then lets wait.</summary>
public class RestTests
{
    private const int AtOnceMs = 100;

    private Trip trip = Metered();
    private double northMetres;

    private CoreRig Gateway => trip.Gateway;

    [Fact]
    public void Speeds_that_go_nowhere_cost_nothing() => Property.Holds(20, random =>
    {
        trip = Metered();
        double falseSpeed = 1.7;
        trip.Play(800, scene =>
        {
            if (random.Next(8) == 0)
            {
                falseSpeed = random.Next(2) == 0 ? 0 : 0.5 + (1.2 * random.NextDouble());
            }

            return Trip.North(scene, 4 * Math.Sin(trip.Second / 9.0)) with { NorthMetresPerSecond = falseSpeed };
        });

        Assert.Single(Gateway.Positions);
    });

    [Theory]
    [InlineData(0.7, 0.7, 30)]
    [InlineData(1.4, 1.4, 16)]
    [InlineData(5, 5, 2)]
    [InlineData(10, 0, 11)]
    public void A_true_departure_is_sent_at_once(double metresPerSecond, double reported, int withinSeconds)
    {
        Move(200, 0);

        trip.Play(withinSeconds, scene => Moving(scene, metresPerSecond) with { NorthMetresPerSecond = reported });

        Assert.InRange(Gateway.Positions.Length, 2, 3);
        Assert.Equal(AtOnceMs, Gateway.DelaysOfPositionsMs[1]);
    }

    [Fact]
    public void The_short_hops_of_a_queue_add_up()
    {
        Move(200, 0);
        for (int hop = 0; hop < 2; hop++)
        {
            Move(8, 1.5);
            Move(25, 0);
        }

        Assert.InRange(Gateway.Positions.Length, 2, 4);
    }

    [Fact]
    public void Positions_may_wait_only_while_it_drives_on()
    {
        Move(10, 0);
        Move(300, 11);
        Assert.Equal([AtOnceMs, AtOnceMs, 59_000, 59_000], Gateway.DelaysOfPositionsMs);

        Move(1, 0.2);
        Assert.InRange(Gateway.Positions[^1].Number("speed"), 0, 0.3);
        Assert.Equal(AtOnceMs, Gateway.Core.MaxDelayMs);

        Move(30, 0);
        int atHalt = Gateway.Positions.Length;
        Move(130, 11);
        Assert.Equal((AtOnceMs, 59_000), (Gateway.DelaysOfPositionsMs[atHalt], Gateway.Core.MaxDelayMs));

        Gateway.Command("live 20");
        Assert.Equal(0, Gateway.Core.MaxDelayMs);
    }

    [Fact]
    public void Health_goes_with_a_position_on_the_move_and_at_rest()
    {
        Move(60, 0);
        int atStart = Gateway.All(Topic.Health).Length;

        Move(2000, 11);
        Move(3000, 0);

        JsonNode[] periodic = Gateway.All(Topic.Health)[atStart..];
        Assert.InRange(periodic.Length, 5, 6);
        Assert.All(periodic, health => Assert.Contains(Gateway.Positions, position => IsAt(position, health)));
    }

    [Fact]
    public void What_is_nearly_due_takes_the_place_of_a_ping()
    {
        Move(577, 0);
        int healths = Gateway.All(Topic.Health).Length;
        Gateway.Core.PublishWhatIsNearlyDue((long)(Gateway.Now * 1e9));
        Assert.Equal((1, healths), (Gateway.Positions.Length, Gateway.All(Topic.Health).Length));

        Move(288, 0);
        Gateway.Core.PublishWhatIsNearlyDue((long)(Gateway.Now * 1e9));
        Move(600, 0);

        Assert.Equal((2, healths + 1), (Gateway.Positions.Length, Gateway.All(Topic.Health).Length));
    }

    private static Trip Metered() =>
        new(options: new GatewayOptions { Access = ModuleAccess.Passive, IsMetered = true });

    private static bool IsAt(JsonNode position, JsonNode health) =>
        ((DateTime)health["time"]! - (DateTime)position["time"]!).TotalSeconds is >= 0 and <= 1;

    private void Move(int seconds, double metresPerSecond) =>
        trip.Play(seconds, scene => Moving(scene, metresPerSecond));

    private Scene Moving(Scene scene, double metresPerSecond)
    {
        northMetres += metresPerSecond;
        return Trip.North(scene, northMetres) with { NorthMetresPerSecond = metresPerSecond };
    }
}
