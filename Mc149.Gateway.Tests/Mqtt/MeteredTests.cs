using MQTTnet.Packets;

namespace Mc149.Gateway.Tests.Mqtt;

public class MeteredTests : Station
{
    private Relay Link => field ??= Own(new Relay(Broker.Port));

    [Fact]
    public void A_dead_link_is_noticed_and_the_thinned_track_arrives_whole()
    {
        byte[] epochs = Wire.NvmxSeconds(300);
        string[] kept = Child.RunGateway("decode", "--tolerance", "10", Write("track", epochs)).Output;
        Child gateway = RunOnline("--broker", Link.Url, "--passive", "--metered");
        Link.Swallows = true;
        Send(epochs);
        gateway.WaitForLog("nothing came from it");
        Link.Swallows = false;

        User.Wait("mc149/position/backlog", kept[^1]);
        Assert.InRange(kept.Length, 10, 60);
        Assert.Equal(kept, User.On("mc149/position/backlog").Select(message => message.Text));
        Assert.DoesNotContain(User.Messages.All, message => message.Topic is "mc149/time" or "mc149/sky");
    }

    [Fact]
    public void Positions_that_travel_together_are_the_same_and_in_order()
    {
        byte[] epochs = Wire.NvmxSeconds(40);
        string[] kept = Child.RunGateway("decode", "--tolerance", "10", Write("track", epochs)).Output;
        Child gateway = RunOnline("--passive", "--metered");
        Send(epochs);
        User.Wait("mc149/position", kept[0]);

        // The module falls silent, which sends all that waits.
        User.Wait("mc149/position", kept[^1]);
        gateway.Stop();
        Assert.Equal(kept, User.On("mc149/position").Select(message => message.Text));
    }

    [Fact]
    public void A_parked_gateways_fix_returns_with_its_connection()
    {
        Simulate("--still");
        Run("--broker", Link.Url, "--passive", "--tolerance", "10");
        User.Wait("mc149/health", "\"state\":\"ok\"");
        User.Messages.Wait(message => message.Topic == "mc149/position" && message.IsPosition);

        int mark = User.Mark;
        Link.CloseConnections();
        User.Wait("mc149/status", "online", mark);

        User.Messages.Wait(message => message.Topic == "mc149/position" && message.IsPosition, mark);
    }

    [Fact]
    public void The_command_brings_a_long_keep_alive_with_no_false_offline_and_tells_Home_Assistant()
    {
        const string Discovery = "homeassistant/device/mc149_a/config";
        static double ExpirySeconds(Heard config) => config.Json["components"]!["problem"]!.Number("expire_after");
        Link.Meddle = (packet, hop) =>
        {
            // As on a slow link, where a new connection could overtake it.
            Thread.Sleep(packet is MqttDisconnectPacket ? 500 : 0);
            hop.Pass();
        };
        RunOnline("--broker", Link.Url, "--passive", "--id", "a", "--client-id", "a", "--home-assistant");
        Assert.Equal(30, ExpirySeconds(User.Wait(Discovery)));
        Assert.Equal("true", User.Ask("metered on", "mc149/a").Text("ok"));
        int mark = User.Mark;

        Link.FromClients.Wait(packet => packet is MqttConnectPacket { KeepAlivePeriod: 480 });
        User.Wait("mc149/a/status", "online", mark);
        Assert.DoesNotContain(User.On("mc149/a/status"), status => status.Text == "offline");
        Assert.Equal(2700, ExpirySeconds(User.On(Discovery)[^1]));
        Assert.Equal("true", User.Ask("live 1", "mc149/a").Text("ok"));
    }

    [Fact]
    public void At_the_usual_pace_there_is_no_echo_and_no_ping_and_health_counts_the_bytes()
    {
        static bool IsLateHealth(Heard message) =>
            message.Topic == "mc149/health" && message.Json.Number("uptime") >= 20;
        RunOnline("--broker", Link.Url, "--passive");
        JsonNode health = User.Messages.Wait(IsLateHealth).Json;
        long payloadBytes = User.On("mc149/health").SkipLast(1).Sum(message => message.Text.Length);

        Assert.DoesNotContain(Link.FromClients.All, packet => packet is MqttPingReqPacket);
        Assert.InRange(health.Number("bytesSent"), payloadBytes, payloadBytes + 600);
        Assert.InRange(health.Number("bytesReceived"), 20, 150);
    }

    [Fact]
    public void After_metered_is_switched_off_a_broker_is_tried_again_at_the_usual_pace()
    {
        RunOnline("--broker", Link.Url, "--passive", "--metered");
        User.Ask("metered off");
        User.Wait("mc149/health", "\"period\":10");
        int left = 6;
        Link.Meddle = (_, hop) => hop.Close();
        Link.CloseConnections();

        // At the metered pace, these would take over three minutes.
        Link.FromClients.Wait(packet => packet is MqttConnectPacket && --left == 0, Link.FromClients.Mark);
    }
}
