using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.Storage;

namespace Mc149.Gateway.Tests.Mqtt;

[Collection(nameof(RunsAlone))]
public class FloodTests : Station
{
    [Fact]
    public void Ten_thousand_commands_and_one_of_10_MB_leave_memory_flat_and_every_position_live()
    {
        Write("state/settings.json", "{\"version\":1,\"rate\":20}");
        Simulate();
        Child gateway = Run("DOTNET_TieredCompilation=0", "--id", "a", "--mqtt-version", "3.1.1");
        User.Wait("mc149/a/position", ".050Z");
        Flood(1000);
        long beforeKb = gateway.Status("VmRSS");
        int mark = User.Mark;

        Flood(10_000);
        JsonNode refusal = User.Ask(new string('[', 10_000_000), "mc149/a");
        Assert.Contains("4096", refusal.Text("message"), StringComparison.Ordinal);
        User.Wait("mc149/a/position", since: User.Mark);

        Assert.InRange(gateway.Status("VmHWM") - beforeKb, long.MinValue, 6000);
        IEnumerable<Heard> positions = User.Messages.All[mark..].Where(message => message.Topic == "mc149/a/position");
        DateTime[] times = [.. positions.Select(message => (DateTime)message.Json["time"]!)];
        Assert.All(times.Zip(times.Skip(1)), pair => Assert.Equal(50, (pair.Second - pair.First).TotalMilliseconds));
        Assert.Equal(11_001, User.On("mc149/a/reply").Length);

        static string Command(int id) => $"id {id} {(id % 2 == 0 ? "raim on" : "nonsense")}\n";

        void Flood(int count)
        {
            int since = User.Mark;
            using var sender = new Child(
                Needs.Tool("mosquitto_pub"), "-h", "127.0.0.1", "-p", $"{Broker.Port}", "-t", "mc149/a/cmd", "-l");
            string commands = string.Concat(Enumerable.Range(0, count).Select(Command));
            sender.Input.Write(Encoding.ASCII.GetBytes(commands));
            sender.Input.Close();
            User.Messages.Wait(message => message.Topic == "mc149/a/reply" && --count == 0, since);
        }
    }

    [Fact]
    public void A_days_backlog_drains_in_order_in_flat_memory_beside_live_positions()
    {
        const int Day = 86_400;
        string padding = new('x', 150);
        IEnumerable<string> backlog = Enumerable.Range(0, Day).Select(i => $"{i} {padding}");
        using (var spool = new Spool(PathOf("state/spool.db")))
        {
            spool.Write([], backlog.Select((text, i) => new SpoolRow(i + 1, Encoding.ASCII.GetBytes(text))));
        }

        // At QoS 1 the broker would queue for the subscriber, and a live position would wait there behind the backlog.
        User = new Observer(Broker.Port, level: MQTTnet.Protocol.MqttQualityOfServiceLevel.AtMostOnce);
        Child gateway = RunOnline("DOTNET_TieredCompilation=0", "--passive", "--backlog-rate", "10000");
        long earlyKb = 0;
        for (int reached = 4320, second = 0; reached < Day; reached += 4320, second++)
        {
            User.Wait("mc149/position/backlog", $"{reached} ");
            Send(Wire.Nvmx(second));
            User.Wait("mc149/position", Wire.TimeOf(second));
            earlyKb = second == 3 ? gateway.Status("VmRSS") : earlyKb;
        }

        User.Wait("mc149/position/backlog", $"{Day - 1} ");
        Assert.InRange(User.Messages.All.TakeWhile(message => message.Topic != "mc149/position").Count(), 1, Day / 2);
        Assert.InRange(gateway.Status("VmHWM") - earlyKb, long.MinValue, 4000);
        Assert.Equal(backlog, User.On("mc149/position/backlog").Select(message => message.Text));
        gateway.Stop();
        Assert.Empty(Directory.GetFiles(PathOf("state"), "*.db*"));
    }
}
