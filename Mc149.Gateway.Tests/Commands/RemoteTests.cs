using Mc149.Gateway.Platform;
using MQTTnet.Packets;

namespace Mc149.Gateway.Tests.Commands;

/// <summary>A fleet that is run over the broker alone.</summary>
public class RemoteTests : Station
{
    private string config = "";

    [Fact]
    public void Desire_names_who_applied_who_rejected_and_who_is_away_and_that_one_catches_up()
    {
        Start("a");
        Start("b", "--no-commands");
        Start("c").Stop();

        Result first = Desire("tolerance=5", "site=48.1,11.5");
        Result second = Desire("--id", "a", "Site_Radius=30");
        Result send = Child.RunGateway("send", "--broker", Broker.Url, "interval", "1");
        Desire("site=");
        Start("c");

        string[] outcomes = ["applied: a", "away: c", "rejected: b (commands are switched off on this gateway)"];
        const string Document = """{"revision":1,"tolerance":5,"site":"48.1,11.5"}""";
        Assert.Equal(["mc149/cmd/desired " + Document, .. outcomes], first.Output);
        Assert.Equal((1, 0), (first.ExitCode, second.ExitCode));
        Assert.Contains("offline, and not reached: mc149/c", send.Errors, StringComparison.Ordinal);
        Payload.AssertFitsSchema("health", User.Wait("mc149/c/health", "\"tolerance\":5,\"fleetRevision\":2").Json);
    }

    [Fact]
    public void Desire_says_when_a_gateway_cannot_save_what_it_has_applied()
    {
        User.Publish("mc149/a/status", "online", retain: true);
        User.Publish("mc149/a/health", """{"state":"degraded","alarms":["settings-unsaved"]}""", retain: true);
        Child desire = Own(Child.Gateway("desire", "--broker", Broker.Url, "tolerance=5"));
        User.Wait("mc149/cmd/desired");

        User.Publish("mc149/a/health", """{"state":"degraded","alarms":["settings-unsaved"],"fleetRevision":1}""");

        Assert.StartsWith("applied: a (not saved", desire.Finish().Output[^1], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("broker=mqtt://x", "only on the gateway itself")]
    [InlineData("tolerance=x", "tolerance must be")]
    [InlineData("tolerance", "KEY=VALUE")]
    public void Desire_publishes_nothing_that_gateways_would_reject(string pair, string cause)
    {
        Result result = Desire(pair);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(cause, result.Errors, StringComparison.Ordinal);
        AssertNothingIsRetained();
    }

    [Fact]
    public void Config_log_and_doctor_find_a_wrong_site_and_hold_no_secret()
    {
        string[] flags = ["--passive", "--config", Write("conf", "site = 10,10\nuser = me\npassword = sesame")];
        RunOnline(flags).Stop(Child.Kill);
        RunOnline(flags);
        Send(Wire.NvmxSeconds(3));
        User.Wait("mc149/health", "off-site");

        JsonNode reply = User.Ask("config log 500 doctor interval 2");

        Payload.AssertFitsSchema("reply", reply);
        Assert.Equal("""{"value":"10,10","from":"file"}""", reply["config"]!["site"]!.ToJsonString());
        string[] names = ["interval", "passive", "site-radius"];
        Assert.Equal(["command", "flag", "default"], names.Select(name => reply["config"]![name]!.Text("from")));
        Assert.Equal(2, reply.Names("lines").Count(line => line.Contains(" connected to ", StringComparison.Ordinal)));
        JsonNode site = reply["checks"]!.AsArray().Single(check => check!.Text("name") == "site")!;
        Assert.Contains("the receiver is at 55.80", site.Text("message"), StringComparison.Ordinal);
        Assert.DoesNotContain("sesame", reply.ToJsonString(), StringComparison.Ordinal);
        Assert.Equal(Product.Version, User.Wait("mc149/health").Json.Text("version"));
    }

    [Fact]
    public void Doctor_does_not_say_that_an_unplugged_module_is_heard()
    {
        Start("a");

        JsonArray checks = User.Ask("doctor", "mc149/a")["checks"]!.AsArray();

        Assert.Equal("false", checks.Single(check => check!.Text("name") == "data")!.Text("ok"));
    }

    [Theory]
    [InlineData("\"zones\":\"/etc/zones.geojson\"", "only on the gateway itself")]
    [InlineData("\"rate\":10", "passive")]
    public void A_document_that_the_gateway_cannot_follow_raises_the_alarm_and_is_logged(string member, string cause)
    {
        Child gateway = RunOnline("--passive");

        User.Publish("mc149/cmd/desired", $$"""{"revision":4,{{member}}}""", retain: true);

        JsonNode health = User.Wait("mc149/health", "desired-rejected").Json;
        Payload.AssertFitsSchema("health", health);
        Assert.Contains(cause, health["rejected"]!.Text("message"), StringComparison.Ordinal);
        Assert.Contains(cause, gateway.WaitForLog("revision 4 of its own"), StringComparison.Ordinal);
    }

    [Fact]
    public void A_reply_fits_the_brokers_limit_and_says_that_it_is_cut()
    {
        config = "max_packet_size 2000";
        Write(
            "state/log.txt", string.Concat(Enumerable.Range(0, 600).Select(line => $"line {line} of the last run\n")));
        RunOnline("--passive");

        JsonNode reply = User.Ask("log 500");

        Assert.Equal("true", reply.Text("cut"));
        Assert.Contains("line 599 of the last run", reply.Names("lines"));
    }

    [Fact]
    public void A_new_password_is_read_at_the_next_connection()
    {
        Relay link = Own(new Relay(Broker.Port));
        RunOnline("--broker", link.Url, "--passive", "--user", "me", "--password-file", Write("password", "old"));

        Write("password", "new\n");
        link.CloseConnections();

        link.FromClients.Wait(
            packet => packet is MqttConnectPacket { Password: var given } && given.SequenceEqual("new"u8));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_broker_that_denies_the_desired_settings_costs_one_line_and_no_position(bool hangsUp)
    {
        Relay link = Own(new Relay(Broker.Port));
        link.Meddle = (packet, hop) =>
        {
            if (packet is not MqttSubscribePacket { TopicFilters: [{ Topic: "mc149/cmd/desired" }] } denied)
            {
                hop.Pass();
            }
            else if (hangsUp)
            {
                hop.Close();
            }
            else
            {
                hop.Answer(
                    new MqttSubAckPacket
                    {
                        PacketIdentifier = denied.PacketIdentifier,
                        ReasonCodes = [MQTTnet.Protocol.MqttSubscribeReasonCode.NotAuthorized],
                    });
            }
        };
        Simulate();
        Child gateway = Run("--broker", link.Url);
        gateway.WaitForLog("cmd/desired");

        User.Wait("mc149/health", "\"state\":\"ok\"", User.Mark);
        Assert.Single(gateway.Errors.All, line => line.Contains("access list", StringComparison.Ordinal));
    }

    protected override string MoreBrokerConfig() => config;

    private Result Desire(params string[] words) =>
        Child.RunGateway(["desire", "--broker", Broker.Url, "--watch", "0", .. words]);

    private Child Start(string id, params string[] flags)
    {
        int mark = User.Mark;
        Child gateway = Run(["--id", id, "--state-dir", PathOf(id), .. flags]);
        User.Wait($"mc149/{id}/health", since: mark);
        return gateway;
    }
}
