using System.Text.RegularExpressions;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Tests.Dashboard;

/// <summary>The recipe's topics and broker settings, with a stand-in that acknowledges as late as Telegraf.</summary>
public partial class TelegrafTests : DashboardStation
{
    private static string Example(string name) =>
        File.ReadAllText(Path.Combine(Needs.Root, "packaging", "examples", name));

    [Fact]
    public async Task Ten_seconds_of_four_gateways_at_20_Hz_arrive_before_any_is_acknowledged()
    {
        string[] topics = ["mc149/a/position", "mc149/a/position/backlog", "mc149/position", "mc149/position/backlog"];
        var arrived = new Events<string>();
        using IMqttClient telegraf = new MqttClientFactory().CreateMqttClient();
        telegraf.ApplicationMessageReceivedAsync += received =>
        {
            received.AutoAcknowledge = false;
            arrived.Add(received.ApplicationMessage.Topic);
            return Task.CompletedTask;
        };
        MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
            .WithTcpServer("127.0.0.1", Broker.Port)
            .WithKeepAlivePeriod(TimeSpan.FromMinutes(10));
        CancellationToken stop = TestContext.Current.CancellationToken;
        await telegraf.ConnectAsync(options.WithProtocolVersion(MqttProtocolVersion.V311).Build(), stop);
        foreach (Capture filter in Filters().Match(Example("telegraf.conf")).Groups[1].Captures)
        {
            await telegraf.SubscribeAsync(filter.Value, MqttQualityOfServiceLevel.AtLeastOnce, stop);
        }

        Array.ForEach(topics, topic => Publish(topic, 0, 200));

        int count = 0;
        arrived.Wait(_ => ++count == 800);
        Assert.Equal(topics.Select(topic => KeyValuePair.Create(topic, 200)), arrived.All.CountBy(topic => topic));
    }

    protected override string MoreBrokerConfig() => Example("mosquitto-archive.conf");

    [GeneratedRegex("""topics = \[(?:"([^"]+)",? ?)+\]""")]
    private static partial Regex Filters();
}
