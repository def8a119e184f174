using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.Storage;

namespace Mc149.Gateway.Tests.Mqtt;

/// <summary>What such floods cost in memory is a part of the benchmarks.</summary>
public class FloodTests : Station
{
    [Fact]
    public void Ten_thousand_commands_and_one_of_10_MB_are_each_answered_and_cost_no_position()
    {
        const int Rounds = 100;
        const int CommandsInRound = 100;

        // MQTT 5 would have the broker hold the large command back.
        RunOnline("--passive", "--mqtt-version", "3.1.1");
        User.Ask("interval 0");
        int mark = User.Mark;
        using var sender = new Child(
            Needs.Tool("mosquitto_pub"), "-h", "127.0.0.1", "-p", $"{Broker.Port}", "-t", "mc149/cmd", "-l");
        for (int round = 0; round < Rounds; round++)
        {
            IEnumerable<string> commands = Enumerable.Range(round * CommandsInRound, CommandsInRound).Select(Command);
            sender.Input.Write(Encoding.ASCII.GetBytes(string.Concat(commands)));
            Send(Wire.Nvmx(round));
        }

        sender.Input.Close();
        int unanswered = Rounds * CommandsInRound;
        User.Messages.Wait(message => message.Topic == "mc149/reply" && --unanswered == 0, mark);
        JsonNode refusal = User.Ask(new string('[', 10_000_000));

        Assert.Contains("4096", refusal.Text("message"), StringComparison.Ordinal);
        Assert.Equal((Rounds * CommandsInRound) + 2, User.On("mc149/reply").Length);
        HashSet<string?> awaited = [.. Enumerable.Range(0, Rounds).Select(round => Wire.TimeOf(round))];
        User.Messages.Wait(
            message => message.IsPosition && awaited.Remove(message.Json.Text("time")) && awaited.Count == 0);

        static string Command(int id) => $"id {id} {(id % 2 == 0 ? "interval 0" : "nonsense")}\n";
    }

    [Fact]
    public void A_long_backlog_drains_in_order_beside_live_positions()
    {
        const int Rows = 20_000;
        string padding = new('x', 150);
        IEnumerable<string> backlog = Enumerable.Range(0, Rows).Select(i => $"{i} {padding}");
        using (var spool = new Spool(PathOf("state/spool.db")))
        {
            spool.Write([], backlog.Select((text, i) => new SpoolRow(i + 1, Encoding.ASCII.GetBytes(text))));
        }

        // At QoS 1 the broker would queue for the subscriber, and a live position would wait there behind the backlog.
        User = new Observer(Broker.Port, level: MQTTnet.Protocol.MqttQualityOfServiceLevel.AtMostOnce);
        Child gateway = RunOnline("--passive", "--backlog-rate", "5000");
        User.Wait("mc149/position/backlog");
        Send(Wire.Nvmx(0));
        User.Wait("mc149/position", Wire.TimeOf(0));

        User.Wait("mc149/position/backlog", $"{Rows - 1} ");
        Assert.InRange(User.Messages.All.TakeWhile(message => message.Topic != "mc149/position").Count(), 1, Rows - 1);
        Assert.Equal(backlog, User.On("mc149/position/backlog").Select(message => message.Text));
        gateway.Stop();
        Assert.Empty(Directory.GetFiles(PathOf("state"), "*.db*"));
    }
}
