using Mc149.Gateway.Simulator;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Tests.Commands;

public class TrustTests : Station
{
    [Theory]
    [InlineData("drive", 10_238)]
    [InlineData("walk", 2628)]
    [InlineData("city", 481)]
    [InlineData("window", 520)]
    public void A_clean_recording_keeps_every_fix(string name, int fixes)
    {
        string path = Needs.Capture($"field/{name}.nmea.gz");

        Assert.Equal(fixes, Decode(path).Json.Count(position => position.Text("fix") == "ok"));
        Assert.Empty(Decode("--events", path).Json.Texts("alarm").Except(["no-fix", "weak-signal"]));
    }

    [Fact]
    public void The_bench_spoofers_fixes_are_all_withheld_unless_the_receiver_is_trusted()
    {
        string path = Needs.Capture("field/spoofed.nmea.gz");
        JsonNode[] withheld = [.. Decode(path).Json.Where(position => position.Text("fix") != "none")];
        JsonNode[] trusted = [.. Decode("--trust-receiver", path).Json.Where(position => position.Text("fix") == "ok")];

        Assert.Equal(Enumerable.Repeat("spoofing", 235), withheld.Texts("reason"));
        Assert.Equal(trusted.Texts("lat"), withheld.Select(position => position["claimed"]!).Texts("lat"));
        Assert.Contains(
            "{\"event\":\"raised\",\"alarm\":\"spoofing\",\"evidence\":[\"flat-sky\"]}",
            Decode("--events", path).Output);
        string[] gpx = Decode("--format", "gpx", path).Output;
        Assert.DoesNotContain(gpx, line => line.Contains("trkpt", StringComparison.Ordinal));
    }

    [Fact]
    public void Each_file_is_judged_afresh()
    {
        static byte[] Epochs(int first, Attack attack)
        {
            IEnumerable<Scene> scenes = Enumerable.Range(first, 30).Select(second => Wire.At(second).Under(attack));
            return Wire.Join(scenes.Select(scene => Wire.Nmea(scene)));
        }

        string[] files = [Write("a", Epochs(100, Attack.None)), Write("b", Epochs(0, Attack.Jump))];

        Assert.Equal(Enumerable.Repeat("ok", 60), Decode(files).Json.Texts("fix"));
    }

    [Theory]
    [InlineData("55.8064, 37.5418", "500", "ok")]
    [InlineData("55.8064,37.5418", "10", "suspect")]
    [InlineData("-55.8,-37.5", "500", "suspect")]
    public void A_site_is_given_in_degrees(string site, string radius, string fix)
    {
        string log = Write("a", Wire.Nvmx(20));

        Assert.Equal(fix, Decode("--site", site, "--site-radius", radius, log).Json[0].Text("fix"));
    }

    [Theory]
    [InlineData("--jump-every", "15", "position-jump")]
    [InlineData("--freeze-every", "15", "frozen")]
    [InlineData("--jam-every", "24", "weak-signal")]
    public void The_simulators_attacks_come_out_as_events(string attack, string period, string alarm)
    {
        _ = User;
        Child gateway = Run();
        User.Wait("mc149/status");
        Simulate(attack, period);
        Heard raised = User.Wait("mc149/event", $"\"raised\",\"alarm\":\"{alarm}\"");

        Assert.Equal((1, "degraded"), (raised.Qos, User.Wait("mc149/health", alarm).Json.Text("state")));
        Payload.AssertFitsSchema("event", raised.Json);
        gateway.WaitForLog($"alarm {alarm}: ");
        AssertNothingIsRetained("mc149/event/#");
    }

    [Fact]
    public void Events_from_an_outage_outlast_a_restart_and_come_in_order()
    {
        _ = Port;
        Child gateway = Run("--broker", $"127.0.0.1:{Mosquitto.FreePort()}", "--passive");
        Send(Wire.NvmxSeconds(30));
        Send(Wire.Nvmx(Wire.At(30).Under(Attack.Jump)));
        gateway.WaitForLog("alarm position-jump");
        Send(Wire.Nvmx(31));
        StopWhenAllIsRead(gateway);
        Run("--port", PathOf("none"));

        User.Wait("mc149/event", "\"cleared\",\"alarm\":\"position-jump\"");
        IEnumerable<JsonNode> events = User.On("mc149/event").Select(message => message.Json);
        Assert.Equal(["raised", "cleared"], events.Where(one => one.Text("alarm") == "position-jump").Texts("event"));
    }

    [Fact]
    public void An_access_list_that_does_not_know_events_costs_one_line_and_an_alarm_but_no_position()
    {
        Relay link = Own(new Relay(Broker.Port));
        link.Meddle = (packet, hop) =>
        {
            if (packet is MqttPublishPacket { Topic: "mc149/event" } refused)
            {
                hop.Answer(new MqttPubAckPacket
                {
                    PacketIdentifier = refused.PacketIdentifier,
                    ReasonCode = MqttPubAckReasonCode.NotAuthorized,
                });
            }
            else
            {
                hop.Pass();
            }
        };
        Child gateway = Run("--broker", link.Url);
        gateway.WaitForLog("mc149/event");
        Simulate();

        JsonNode health = User.Wait("mc149/health", "\"alarms\":[\"publish-denied\"]").Json;
        Assert.Equal((0, health.Number("dropped")), (health.Number("queued"), health.Number("droppedEvents")));
        User.Wait("mc149/position", "\"ok\"");
        string[] log = gateway.Stop().Errors.Split('\n');
        Assert.Single(log, line => line.Contains("mc149/event", StringComparison.Ordinal));
        Assert.Empty(Directory.GetFiles(PathOf("state"), "*.db*"));
    }

    private static Result Decode(params string[] arguments) => Child.RunGateway(["decode", .. arguments]);
}
