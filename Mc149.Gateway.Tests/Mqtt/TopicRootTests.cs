using Mc149.Gateway.Tests.Dashboard;
using MQTTnet.Packets;

namespace Mc149.Gateway.Tests.Mqtt;

public class TopicRootTests : DashboardStation
{
    private const string Root = "acme/north field";

    [Fact]
    public void Run_send_the_dashboard_and_discovery_all_keep_to_the_root()
    {
        Simulate();
        Run("--topic-root", Root + "/", "--id", "a", "--home-assistant");
        User.Wait(Root + "/a/status", "online");
        User.Wait(Root + "/a/position");
        Heard discovery = User.Messages.Wait(message => message.IsUnder("homeassistant/"));
        Result sent = Child.RunGateway("send", "--broker", Broker.Url, "--topic-root", Root, "interval", "1");
        Serve("--topic-root", Root).WaitFor("\"id\":\"a\"");

        Assert.Equal((0, "a"), (sent.ExitCode, Assert.Single(sent.Json).Text("gateway")));
        User.Wait(Root + "/cmd");
        Assert.Single(User.On(Root + "/cmd"));
        Assert.Equal(Root + "/a/status", discovery.Json.Text("availability_topic"));
        Assert.NotEqual("homeassistant/device/mc149_a/config", discovery.Topic);
        Assert.DoesNotContain(User.Messages.All, message => message.IsUnder("mc149"));
    }

    [Theory]
    [InlineData(Root + "/b/cmd", Root + "/a/reply")]
    [InlineData("mc149/cmd", Root + "/a/reply")]
    [InlineData(Root + "/a/reply/7", Root + "/a/reply/7")]
    [InlineData("acme/inbox", "acme/inbox")]
    public void A_reply_cannot_be_aimed_at_a_gateway_under_the_root(string asked, string used)
    {
        RunOnline("--topic-root", Root, "--id", "a");
        User.Request(Root + "/cmd", "interval 0", responseTopic: asked);

        Assert.Equal(used, User.Messages.Wait(message => message.Text == "{\"ok\":true}").Topic);
    }

    [Fact]
    public void The_dashboard_asks_for_eight_filters_at_most()
    {
        Relay link = Own(new Relay(Broker.Port));
        User.Publish("mc149/a/status", "online", retain: true);
        Serve("--broker", link.Url).WaitFor("\"state\"");
        IEnumerable<MqttSubscribePacket> subscriptions = link.FromClients.All.OfType<MqttSubscribePacket>();

        Assert.InRange(subscriptions.Sum(packet => packet.TopicFilters.Count), 1, 8);
    }
}
