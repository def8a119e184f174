using Mc149.Gateway.Simulator;
using Mc149.Gateway.Tests.Core.Trust;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Core.Pacing;

public class PaceTests
{
    private Trip trip = new(
        options: new GatewayOptions { Access = ModuleAccess.Passive, IsMetered = true, HasPulse = true })
    {
        Pulses = true,
    };

    private CoreRig Gateway => trip.Gateway;

    private string Published =>
        string.Join(' ', Gateway.Positions.Select(one => $"{SecondOf(one)}{one.Text("fix")![0]}"));

    [Fact]
    public void Under_a_long_interval_the_first_fix_goes_out_at_once()
    {
        Every(600);
        trip.Play(3, NoFix);
        trip.Play(100);

        Assert.Equal("no", trip.Fixes);
        Assert.Equal(4, SecondOf(Gateway.Positions[1]));
    }

    [Fact]
    public void Each_minute_has_a_fix_though_the_epochs_on_the_minute_have_none()
    {
        Every(60);
        trip.Play(239, scene => trip.Second % 60 == 1 && trip.Second > 1 ? NoFix(scene) : scene);

        Assert.Equal("1o 60o 61n 62o 120o 121n 122o 180o 181n 182o", Published);
    }

    [Fact]
    public void The_last_fix_before_a_loss_is_the_one_that_is_retained()
    {
        Every(60);
        trip.Play(55, Driving);
        trip.Play(30, NoFix);

        Assert.Equal("1o 55o 56n", Published);
        Assert.Equal([true, true, false], Gateway.RetainFlags(Topic.Position));
    }

    [Fact]
    public void The_last_fix_before_the_module_falls_silent_is_sent_too()
    {
        trip.Play(55, Driving);
        Gateway.Wait(4);

        Assert.Equal("1o 55o", Published);
    }

    [Fact]
    public void Under_an_interval_a_flapping_fix_is_bounded()
    {
        Every(60);
        trip.Play(3600, scene => trip.Second % 2 == 0 ? NoFix(scene) : scene);

        Assert.InRange(Gateway.Positions.Length, 60, 3 * 65);
    }

    [Fact]
    public void Metered_and_parked_it_sends_a_position_and_health_every_15_minutes_and_feeds_chrony()
    {
        trip.Play(60);
        int atStart = Gateway.All(Topic.Health).Length;
        trip.Play(3600);

        Assert.Equal("1o 900o 1799o 2698o 3597o", Published);
        Assert.Equal(4, Gateway.All(Topic.Health).Length - atStart);
        Assert.Equal((0, 0), (Gateway.All(Topic.Time).Length, Gateway.All(Topic.Sky).Length));
        Assert.Equal(3658, Gateway.ClockSamplesNs.Count);
        string[] keys = ["state", "period", "tolerance", "metered"];
        Assert.Equal(["ok", "900", "10", "true"], keys.Select(Gateway.Health.Text));
        Payload.AssertFitsSchema("health", Gateway.Health);
    }

    [Fact]
    public void On_a_straight_road_a_position_comes_every_two_minutes()
    {
        trip.Play(400, Driving);

        Assert.Equal("1o 120o 239o 358o", Published);
    }

    [Fact]
    public void A_flapping_fix_cannot_eat_the_plan_nor_pass_for_ok_nor_delay_another_alarm()
    {
        trip.Play(60);
        for (int flap = 0; flap < 360; flap++)
        {
            trip.Play(5, NoFix);
            Assert.Equal("degraded", Gateway.Health.Text("state"));
            trip.Play(5);
        }

        Assert.InRange(Gateway.Positions.Length + Gateway.All(Topic.Health).Length + Gateway.Events.Count, 10, 55);
        trip.Play(1, scene => scene.Under(Attack.Jump));
        Assert.Contains("position-jump", Gateway.Alarms);
        Assert.Equal("position-jump", Gateway.Events[^1].Text("alarm"));

        trip.Play(3700);
        Assert.Equal("ok", Gateway.Health.Text("state"));
    }

    [Fact]
    public void Live_gives_the_full_rate_for_so_long_and_is_not_saved()
    {
        trip.Play(30);
        Gateway.Command("live 20");
        trip.Play(10);
        Assert.Equal(("10", "10"), (Gateway.Health.Text("period"), $"{Gateway.All(Topic.Time).Length}"));
        trip.Play(60);

        Assert.Equal($"1o {string.Join(' ', Enumerable.Range(30, 22).Select(second => $"{second}o"))}", Published);
        Assert.Equal((20, 4), (Gateway.All(Topic.Time).Length, Gateway.All(Topic.Sky).Length));
        Assert.Equal(("900", null, null), (Gateway.Health.Text("period"), Gateway.Health.Text("live"), Gateway.Saved));
    }

    [Theory]
    [InlineData("metered on", "{\"version\":1,\"metered\":true}", "10", "900")]
    [InlineData("Metered", "{\"version\":1,\"metered\":true}", "10", "900")]
    [InlineData(
        "{\"metered\":true,\"tolerance\":2.5}", "{\"version\":1,\"tolerance\":2.5,\"metered\":true}", "2.5", "900")]
    [InlineData("metered on tolerance 0", "{\"version\":1,\"tolerance\":0,\"metered\":true}", "10", "900")]
    [InlineData("tolerance 50", "{\"version\":1,\"tolerance\":50}", "50", "10")]
    public void A_command_is_saved_shows_at_once_and_holds_after_a_restart(
        string command, string saved, string? tolerance, string period)
    {
        var gateway = new CoreRig();
        gateway.Command(command);
        gateway.Wait(1);
        var restarted = new CoreRig(saved: gateway.Saved);

        Assert.Equal(saved, gateway.Saved);
        Assert.All([gateway, restarted], one =>
            Assert.Equal((tolerance, period), (one.Health.Text("tolerance"), one.Health.Text("period"))));
    }

    [Theory]
    [InlineData("live 3601", "live must be 0 to 3600 seconds")]
    [InlineData("tolerance 0.01", "tolerance must be 0.1 to 10000 metres, or 0 for none")]
    [InlineData("{\"metered\":2}", "metered must be true or false")]
    public void A_value_out_of_range_is_refused(string command, string message)
    {
        Gateway.Command(command);

        Assert.Equal(message, Assert.Single(Gateway.Replies).Text("message"));
    }

    private static Scene NoFix(Scene scene) => scene with { HasFix = false };

    private static double SecondOf(JsonNode position) =>
        (((DateTime)position["time"]!).ToUniversalTime() - Wire.Start).TotalSeconds;

    private Scene Driving(Scene scene) => Trip.North(scene, 11 * trip.Second) with { NorthMetresPerSecond = 11 };

    private void Every(int seconds) =>
        trip = new Trip(options: new GatewayOptions { Access = ModuleAccess.Passive, IntervalMs = 1000 * seconds });
}
