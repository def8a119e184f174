using MQTTnet.Packets;

namespace Mc149.Gateway.Tests.Travel;

/// <summary>Zones travel once.</summary>
public class ZoneSetTests : ZoneSetStation
{
    [Fact]
    public void A_large_set_is_fetched_once_through_a_reconnection_another_change_and_a_restart()
    {
        Child van = StartVan();

        Result result = Desire("zones=" + ZonesFile(200, "a"));

        Assert.Equal((0, "applied: van"), (result.ExitCode, result.Output[^1]));
        int[] eachOnce = [.. Enumerable.Range(0, RetainedParts().Length)];
        Assert.InRange(eachOnce.Length, 10, 40);
        Assert.Equal(eachOnce, AskedParts);
        Payload.AssertFitsSchema("health", User.Wait("mc149/van/health", "zonePartsLeft").Json);

        int mark = User.Mark;
        Link.CloseConnections();
        User.Wait("mc149/van/status", "online", mark);
        Assert.Equal("applied: van", Desire("stop-time=200").Output[^1]);
        van.Stop();
        StartVan();
        Send(Wire.NvmxSeconds(2));

        User.Wait("mc149/van/event/travel", "\"zone\":\"a 0\"");
        Assert.Equal(eachOnce, AskedParts);
        Assert.InRange(Assert.Single(User.On("mc149/van/config/zones")).Text.Length, 1, 100);
    }

    [Fact]
    public void A_cut_costs_one_part_and_the_old_zones_stay_until_the_new_are_whole()
    {
        Child van = StartVan();
        Desire("zones=" + ZonesFile(25, "old"));
        Send(Wire.NvmxSeconds(2));
        User.Wait("mc149/van/event/travel", "old 0");
        int askedBefore = AskedParts.Length;
        int cuts = 0;
        Link.Meddle = (packet, hop) =>
        {
            if (PartAskedIn(packet) == 5 && cuts++ == 0)
            {
                hop.Close();
            }
            else if (PartAskedIn(packet) != 9)
            {
                hop.Pass();
            }
        };

        Result result = Desire("--timeout", "3", "zones=" + ZonesFile(200, "new"));
        Link.FromClients.Wait(packet => PartAskedIn(packet) == 9);
        van.Stop();
        int mark = Link.FromClients.Mark;
        StartVan();
        Link.FromClients.Wait(packet => PartAskedIn(packet) == 9, mark);
        Send(Wire.Nvmx(Wire.At(10, withSky: true)));
        User.Wait("mc149/van/position", Wire.TimeOf(10));
        Assert.Equal(["old 0"], User.Wait("mc149/van/health", since: User.Mark).Json.Names("zones"));

        mark = User.Mark;
        Link.Meddle = (_, hop) => hop.Pass();
        Link.CloseConnections();
        User.Wait("mc149/van/config/zones", since: mark);
        Send(Wire.Nvmx(Wire.At(30, withSky: true)));
        User.Wait("mc149/van/event/travel", "new 0");

        Assert.DoesNotContain("applied: van", result.Output);
        Assert.Equal([0, 1, 2, 3, 4, 5, 5, 6, 7, 8, 9, 9, 9, 10], AskedParts[askedBefore..][..14]);
    }

    [Fact]
    public void A_set_that_is_lost_from_the_card_ends_no_visit()
    {
        string[] flags = ["--zones", ZonesFile(1, "own")];
        Child van = StartVan(flags);
        Desire("zones=" + ZonesFile(25, "set"));
        Send(Wire.NvmxSeconds(2));
        User.Wait("mc149/van/event/travel", "set 0");
        van.Stop();
        File.Delete(PathOf("state/broker-zones.json"));
        Link.Meddle = (packet, hop) => (PartAskedIn(packet) == null ? hop.Pass : () => { })();

        van = StartVan(flags);
        Send(Wire.Nvmx(Wire.At(10, withSky: true)));
        User.Wait("mc149/van/position", Wire.TimeOf(10));
        int mark = User.Mark;
        van.Stop();
        User.Wait("mc149/van/status", "offline", mark);

        Assert.Single(User.On("mc149/van/event/travel"));
    }

    [Fact]
    public void A_broker_that_has_lost_the_document_does_not_let_another_change_drop_the_zones()
    {
        StartVan();
        Desire("zones=" + ZonesFile(25, "a"));
        Broker.Kill();
        Broker.Start();
        User = new Observer(Broker.Port);
        User.Wait("mc149/van/config/zones");

        Result result = Desire("speed-limit=80");

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("Give zones=FILE too", result.Errors, StringComparison.Ordinal);
        User.CatchUp();
        Assert.Empty(User.On("mc149/cmd/desired"));
    }

    [Fact]
    public void Desire_says_when_someone_else_changes_the_document_at_the_same_time()
    {
        User.Publish("mc149/van/status", "online", retain: true);
        Child desire = Own(Child.Gateway("desire", "--broker", Broker.Url, "--timeout", "40", "tolerance=5"));
        User.Wait("mc149/cmd/desired");

        User.Publish("mc149/cmd/desired", """{"revision":1,"interval":5}""", retain: true);

        Result result = desire.Finish();
        Assert.Equal(1, result.ExitCode);
        Assert.Contains("someone else", result.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Sets_that_nothing_names_are_cleared_and_each_document_has_its_own()
    {
        _ = User;
        Desire("zones=" + ZonesFile(25, "first"));
        string[] first = RetainedParts();
        Desire("--id", "van", "zones=" + ZonesFile(25, "own"));

        Desire("zones=" + ZonesFile(30, "second"));
        Assert.NotEmpty(first);
        Assert.Empty(first.Except(RetainedParts()));

        // The set before stays only as long as an undo could bring it back.
        Desire("zones=");
        Assert.NotEmpty(RetainedParts());
        Assert.Empty(RetainedParts().Intersect(first));
        Desire("tolerance=5");
        Assert.Empty(RetainedParts());

        StartVan();
        User.Wait("mc149/van/config/zones", "\"set\"");
    }

    [Fact]
    public void An_undo_brings_back_a_set()
    {
        StartVan();
        Desire("zones=" + ZonesFile(25, "first"));
        Desire("zones=" + ZonesFile(30, "second"));

        Assert.Equal("applied: van", Desire("--undo").Output[^1]);
        Send(Wire.NvmxSeconds(2));
        Assert.Equal("first 0", User.Wait("mc149/van/event/travel").Json.Text("zone"));
    }

    [Fact]
    public void A_small_set_goes_inline_and_gateways_too_old_for_a_large_one_are_named()
    {
        User.Publish("mc149/old/status", "offline", retain: true);
        User.Publish("mc149/old/health", """{"state":"ok","alarms":[],"version":"0.3.0"}""", retain: true);

        Result small = Desire("zones=" + ZonesFile(2, "small"));
        JsonNode document = User.Wait("mc149/cmd/desired").Json;
        Result large = Desire("zones=" + ZonesFile(25, "large"));

        Assert.Equal((0, "away: old"), (small.ExitCode, small.Output[^1]));
        Assert.Equal(2, document["zones"]!["features"]!.AsArray().Count);
        Assert.Equal(1, large.ExitCode);
        Assert.StartsWith("too old: old (", large.Output[^1], StringComparison.Ordinal);
    }

    [Fact]
    public void A_gateway_that_was_rolled_back_with_a_set_lags()
    {
        Desire("zones=" + ZonesFile(25, "large"));
        const string Health = """{"state":"ok","alarms":[],"version":"0.3.0","fleetRevision":1}""";
        User.Publish("mc149/old/status", "online", retain: true);
        User.Publish("mc149/old/health", Health, retain: true);

        Result listed = Child.RunGateway("list", "--broker", Broker.Url);

        Assert.Matches("^old .*too old", listed.Output[1]);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_page_has_the_zones_also_after_it_and_a_forgetful_broker_have_restarted(bool isSet)
    {
        const string Zones = "api/zones?id=van";
        string file = ZonesFile(200, "a");
        Child van = StartVan(isSet ? [] : ["--zones", file]);
        Child dashboard = Launch();
        if (isSet)
        {
            Desire("zones=" + file);
        }

        string drawn = SiteOf(dashboard).WaitFor(Zones, "a 199");
        dashboard.Stop();
        van.Stop();
        Broker.Kill();
        Broker.Start();

        Assert.Equal(drawn, Serve().Get(Zones));
    }

    [Fact]
    public void Outlines_of_a_gateways_own_file_are_sent_again_only_to_a_broker_that_has_forgotten_them()
    {
        static bool IsOutlines(MqttPacket packet) => packet is MqttPublishPacket { Topic: "mc149/van/config/zones" };
        StartVan("--zones", ZonesFile(100, "own"));
        User.Wait("mc149/van/config/zones");
        User.Ask("live 0", "mc149/van");

        int mark = User.Mark;
        Link.CloseConnections();
        User.Wait("mc149/van/status", "online", mark);
        User.Ask("live 0", "mc149/van");
        User.Wait("mc149/van/health", since: User.Mark);
        Assert.Single(Link.FromClients.All, IsOutlines);

        mark = Link.FromClients.Mark;
        Broker.Kill();
        Broker.Start();
        Link.FromClients.Wait(IsOutlines, mark);
    }
}
