using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Tests.Travel;

/// <summary>An access list from before sets of zones, and subscriptions that are cut.</summary>
public class MissingZoneSetTests : ZoneSetStation
{
    private const MqttSubscribeReasonCode Refused = MqttSubscribeReasonCode.NotAuthorized;

    private readonly int listedPort = Mosquitto.FreePort();

    [Fact]
    public void Under_the_shipped_access_list_a_set_arrives_and_under_an_older_one_both_sides_say_why_not()
    {
        string shipped = File.ReadAllText(Path.Combine(Needs.Root, "packaging", "examples", "mosquitto.acl"));
        string older = shipped.Replace("cmd/zones", "cmd/none", StringComparison.Ordinal);
        string zones = "zones=" + ZonesFile(25, "a");
        Result DesireAsOperator() =>
            Child.RunGateway("desire", "--broker", UrlOf("operator"), "--timeout", "40", zones);
        Write("acl", older);
        _ = Broker;

        Result denied = DesireAsOperator();
        Assert.Equal(1, denied.ExitCode);
        Assert.Contains("read and write mc149/cmd/zones/#", denied.Errors, StringComparison.Ordinal);
        AssertNothingIsRetained();

        Desire(zones);
        Simulate();
        Child van = Run("--id", "van", "--broker", UrlOf("van"));
        User.Wait("mc149/van/health", "zones-missing");
        User.Wait("mc149/van/position", since: User.Mark);

        Write("acl", shipped);
        Broker.Kill();
        Broker.Start();
        User = new Observer(Broker.Port);
        User.Wait("mc149/van/health");
        Assert.Equal("applied: van", DesireAsOperator().Output[^1]);
        User.Wait("mc149/van/health", "\"zones\":[\"a 0\"]");
        Assert.Single(van.Errors.All, line => line.Contains("do not come", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_broker_that_refuses_the_parts_aloud_or_by_hanging_up_holds_no_position_back(bool hangsUp)
    {
        Link.Meddle = (packet, hop) =>
        {
            if (PartAskedIn(packet) == null)
            {
                hop.Pass();
            }
            else if (hangsUp)
            {
                hop.Close();
            }
            else
            {
                ushort id = ((MqttSubscribePacket)packet).PacketIdentifier;
                hop.Answer(new MqttSubAckPacket { PacketIdentifier = id, ReasonCodes = [Refused] });
            }
        };
        _ = User;
        Desire("zones=" + ZonesFile(25, "a"));
        Simulate();
        Run("--id", "van", "--broker", Link.Url);

        User.Wait("mc149/van/health", "\"alarms\":[\"zones-missing\"]");
        User.Wait("mc149/van/position", since: User.Mark);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Desired_settings_are_asked_for_later_after_three_cuts_before_their_end(bool isAmidDocument)
    {
        int cuts = 0;
        Link.Meddle = (packet, hop) =>
        {
            if (packet is not MqttSubscribePacket { TopicFilters: [{ Topic: "mc149/cmd/desired" }, _] } asked
                || ++cuts > 3)
            {
                hop.Pass();
                return;
            }

            if (isAmidDocument)
            {
                // The answer and the start of a long message, in one piece.
                byte[] id = [(byte)(asked.PacketIdentifier >> 8), (byte)asked.PacketIdentifier];
                hop.AnswerBytes([0x90, 5, .. id, 0, 0, 0, 0x30, 0xFF, 0xFF, 0x03, 0, 0]);
            }

            hop.Close();
        };
        User.Publish("mc149/cmd/desired", """{"revision":7,"interval":5}""", retain: true);

        Child van = Run("--id", "van", "--broker", Link.Url);

        van.WaitForLog("It is tried again later");
        User.Wait("mc149/van/health", "\"fleetRevision\":7");
        Assert.Equal(4, Link.Connections);
    }

    protected override string MoreBrokerConfig() => File.Exists(PathOf("acl"))
        ? $"listener {listedPort} 127.0.0.1\nallow_anonymous true\nacl_file {PathOf("acl")}"
        : "";

    private string UrlOf(string user) => $"mqtt://{user}@127.0.0.1:{listedPort}";
}
