using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Tests.Mqtt;

/// <summary>A real mosquitto with fewer features, or behind a relay that refuses as hosted brokers do.</summary>
public class StrictBrokerTests : Station
{
    private string config = "";

    private Relay Link => field ??= Own(new Relay(Broker.Port));

    [Fact]
    public void A_dropped_connection_does_not_hide_a_denial_behind_3_1_1()
    {
        string rules = "topic readwrite mc149/status\ntopic readwrite mc149/health\n";
        int strictPort = Mosquitto.FreePort();
        config = $"listener {strictPort} 127.0.0.1\nallow_anonymous true\nacl_file {Write("acl", rules)}";
        _ = Broker;
        Relay link = Own(new Relay(strictPort));
        Child gateway = RunOnline("--broker", link.Url, "--passive");
        Play(0, 20);
        User.Wait("mc149/health", "publish-denied");

        int drops = 1;
        link.Meddle = (packet, hop) => (packet is MqttConnectPacket && drops-- > 0 ? hop.Close : hop.Pass)();
        int mark = User.Mark;
        link.CloseConnections();
        User.Wait("mc149/status", "online", mark);
        Play(20, 20);
        JsonNode health = User.Wait("mc149/health", "\"queued\":40,").Json;
        Assert.Equal(health.Number("dropped"), (double?)health["droppedEvents"] ?? 0);

        Assert.Equal(("5", 3), (health.Text("mqtt"), link.Connections));
        Assert.Contains("publish-denied", health.Names("alarms"));
        AssertOneLineSays("refuses positions", gateway.Stop().Errors.Split('\n'));
        Run("--passive");
        AwaitPositions(40);
    }

    [Theory]
    [InlineData(false, "discards some positions")]
    [InlineData(true, "quota is used up: QuotaExceeded (\"100 a second\")")]
    public void Behind_a_quota_all_arrive_few_twice_and_one_line_names_it(bool isStated, string line)
    {
        var recent = new Queue<long>();
        bool wasReached = false;
        Link.Meddle = (packet, hop) =>
        {
            // A busy machine might never reach the quota, so the first second lasts until it has.
            while (wasReached && recent.TryPeek(out long oldestMs) && Environment.TickCount64 - oldestMs >= 1000)
            {
                recent.Dequeue();
            }

            // The health that tells of it is not counted, or it would get through only by chance.
            if (packet is not MqttPublishPacket { Topic: not "mc149/health" } message)
            {
                hop.Pass();
                return;
            }

            wasReached |= recent.Count == 100;
            if (recent.Count < 100)
            {
                recent.Enqueue(Environment.TickCount64);
                hop.Pass();
            }
            else if (isStated && message.PacketIdentifier != 0)
            {
                hop.Answer(new MqttPubAckPacket
                {
                    PacketIdentifier = message.PacketIdentifier,
                    ReasonCode = MqttPubAckReasonCode.QuotaExceeded,
                    ReasonString = "100 a second",
                });
            }
        };
        _ = Port;
        Child offline = Run("--broker", $"127.0.0.1:{Mosquitto.FreePort()}", "--passive");
        Play(0, 300);
        StopWhenAllIsRead(offline);
        Child gateway = Run("--broker", Link.Url, "--passive");
        AwaitPositions(300);

        User.Wait("mc149/health", "publish-throttled");
        Assert.InRange(User.On("mc149/position/backlog").Length, 300, 305);
        Assert.Contains(line, AssertOneLineSays("quota", gateway.Errors.All), StringComparison.Ordinal);
        Assert.DoesNotContain(gateway.Errors.All, said => said.Contains("access list", StringComparison.Ordinal));
    }

    [Fact]
    public void With_late_acknowledgements_no_position_is_sent_twice()
    {
        Relay slow = Own(new Relay(Broker.Port) { Lag = TimeSpan.FromSeconds(1.5) });
        Simulate();
        Run("--broker", slow.Url);
        User.Wait("mc149/health", "\"state\":\"ok\"");
        Enumerable.Range(0, 8).ToList().ForEach(_ => User.Wait("mc149/position", since: User.Mark));

        string[] arrived = [.. User.Messages.All.Where(message => message.IsPosition).Select(message => message.Text)];
        Assert.Equal(arrived.Distinct(), arrived);
    }

    [Theory]
    [InlineData("retain_available false", "auto", "retains nothing")]
    [InlineData("retain_available false", "3.1.1", "retains nothing")]
    [InlineData("max_qos 0", "auto", "only QoS 0")]
    [InlineData("max_qos 0", "3.1.1", "only QoS 0")]
    public void It_works_within_what_the_broker_offers_and_says_once_what_is_lost(
        string limit, string version, string loss)
    {
        config = limit;
        User = new Observer(Broker.Port, level: MqttQualityOfServiceLevel.AtMostOnce);
        string[] flags = ["--broker", Link.Url, "--mqtt-version", version, "--passive"];
        Assert.Matches($"^ok +broker .*{loss}", Doctor(flags));
        Child gateway = RunOnline(flags);
        Play(0, 5);
        AwaitPositions(5);

        int mark = User.Mark;
        Link.CloseConnections();
        User.Wait("mc149/status", "offline", mark);
        User.Wait("mc149/status", "online", mark);
        AssertOneLineSays(loss, gateway.Errors.All);
        Result sent = Child.RunGateway(
            "send", "--broker", Broker.Url, "--mqtt-version", version, "--timeout", "2", "interval", "1");
        Assert.Equal(0, sent.ExitCode);
    }

    [Fact]
    public void A_broker_that_wants_a_certain_client_id_is_told_of_the_flag_which_works()
    {
        config = "clientid_prefixes site-";
        User = new Observer(Broker.Port, clientId: "site-user");
        Assert.Matches("^FAIL +broker .*--client-id", Doctor("--broker", Broker.Url));

        // The same file serves send, which must not take over the gateway's connection.
        string file = Write("mc149.conf", $"client-id = site-7\nbroker = {Broker.Url}");
        Child gateway = RunOnline("--config", file, "--passive");
        Assert.Equal(0, Child.RunGateway("send", "--config", file, "interval", "1").ExitCode);
        Assert.DoesNotContain("lost", gateway.Stop().Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void The_brokers_own_words_are_logged_as_text()
    {
        int negotiation = 0;
        Link.Meddle = (packet, hop) =>
        {
            if (packet is MqttConnectPacket && negotiation++ == 0)
            {
                hop.Answer(new MqttConnAckPacket
                {
                    ReasonCode = MqttConnectReasonCode.Banned,
                    ReasonString = "unpaid\nmc149: fine",
                });
            }
            else if (packet is MqttPublishPacket)
            {
                hop.Answer(new MqttDisconnectPacket
                {
                    ReasonCode = MqttDisconnectReasonCode.AdministrativeAction,
                    ReasonString = "node drained",
                });
            }
            else
            {
                hop.Pass();
            }
        };
        Child gateway = Run("--broker", Link.Url);

        gateway.WaitForLog("Banned (\"unpaid\\x0amc149: fine\")");
        gateway.WaitForLog("AdministrativeAction (\"node drained\")");
    }

    [Theory]
    [InlineData("max_packet_size 1024", "5", 1)]
    [InlineData("max_packet_size 1024", "3.1.1", 3)]
    [InlineData("message_size_limit 1024", "5", 1)]
    public void A_message_over_the_size_limit_gets_one_line_and_no_loop(string limit, string version, int connections)
    {
        config = limit;
        Child gateway = RunOnline("--broker", Link.Url, "--mqtt-version", version, "--home-assistant", "--passive");
        gateway.WaitForLog("does not take a message on homeassistant/");
        int announced = 0;
        Link.FromClients.Wait(packet => packet is MqttConnectPacket && ++announced == connections);
        Play(0, 5);
        AwaitPositions(5);
        User.Wait("mc149/summary");

        // A slow machine needs three trials between the first connection and the one that lasts.
        Assert.InRange(Link.Connections, connections, version == "5" ? 1 : 5);
        AssertOneLineSays("limit of size", gateway.Errors.All);
    }

    [Fact]
    public void The_brokers_keep_alive_is_obeyed()
    {
        // mosquitto asks for 10 s at the least, which health alone would meet.
        Link.Meddle = (packet, hop) =>
        {
            MqttPacket? answer = packet switch
            {
                MqttConnectPacket => new MqttConnAckPacket
                {
                    ServerKeepAlive = 1,
                    MaximumQoS = MqttQualityOfServiceLevel.ExactlyOnce,
                },
                MqttPublishPacket message => new MqttPubAckPacket { PacketIdentifier = message.PacketIdentifier },
                MqttPingReqPacket => MqttPingRespPacket.Instance,
                _ => null,
            };
            Array.ForEach(answer == null ? [] : new[] { answer }, hop.Answer);
        };
        Run("--broker", Link.Url, "--port", PathOf("none"));
        Link.FromClients.Wait(packet => packet is MqttPublishPacket { Topic: "mc149/health" } health
            && JsonNode.Parse(Encoding.UTF8.GetString(health.Payload))!.Number("uptime") >= 9);

        Assert.InRange(Link.FromClients.All.Count(packet => packet is MqttPingReqPacket), 5, 17);
    }

    protected override string MoreBrokerConfig() => config;

    private static string AssertOneLineSays(string part, string[] lines) =>
        Assert.Single(lines, line => line.Contains(part, StringComparison.Ordinal));

    private void Play(int first, int count)
    {
        IEnumerable<byte[]> epochs = Enumerable.Range(first, count).Select(tenths => Wire.Nvmx(tenths / 10.0));
        Send(Wire.Join(epochs));
    }

    private void AwaitPositions(int count)
    {
        var times = new HashSet<string?>();
        User.Messages.Wait(message =>
            message.IsPosition && message.Json.Text("time") is { } time && times.Add(time) && times.Count == count);
    }

    private string Doctor(params string[] flags)
    {
        Result result = Child.RunGateway(["doctor", "--port", PathOf("none"), "--state-dir", Folder, .. flags]);
        return AssertOneLineSays(" broker ", result.Output);
    }
}
