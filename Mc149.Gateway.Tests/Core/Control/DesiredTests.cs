using Mc149.Gateway.Simulator;
using Mc149.Gateway.Tests.Core.Trust;
using Mc149.Protocol.Portable;

namespace Mc149.Gateway.Tests.Core.Control;

public class DesiredTests
{
    private CoreRig gateway = new(new GatewayOptions { ToleranceMm = 1000 });

    [Fact]
    public void Its_own_document_beats_the_fleets_key_by_key_and_a_removed_key_goes_back()
    {
        Desire("""{"revision":7,"tolerance":5,"metered":true}""", isFleets: true);
        Desire("""{"revision":2,"tolerance":8}""");
        Assert.Equal("8 true 2 7", Shown());

        Desire("""{"revision":3}""");
        Assert.Equal("5 true 3 7", Shown());

        Desire("", isFleets: true);
        Assert.Equal("1  3 ", Shown());
        Assert.Empty(gateway.Replies);
    }

    [Fact]
    public void A_later_command_wins_over_reconnections_and_restarts_until_the_next_revision()
    {
        const string Document = """{"revision":1,"tolerance":5}""";
        Desire(Document);
        gateway.Command("tolerance 9 metered on");
        Desire(Document);
        gateway = new CoreRig(saved: gateway.Saved);
        Desire(Document);
        Assert.Equal(("9 true 1 ", null), (Shown(), gateway.Saved));

        Desire("""{"revision":2,"tolerance":5}""");
        Assert.Equal("5 true 2 ", Shown());
        Assert.Equal(["tolerance"], gateway.Replies[^1].Names("undone"));
        Assert.Equal("it has undone the command for tolerance", gateway.Replies[^1].Text("message"));
    }

    [Fact]
    public void A_key_that_is_null_is_removed()
    {
        Desire("""{"revision":1,"tolerance":5,"metered":true}""");
        Desire("""{"revision":2,"tolerance":null,"metered":false}""");

        Assert.Equal("1  2 ", Shown());
    }

    [Fact]
    public void An_older_document_is_taken_and_that_shows_over_a_restart_until_the_next()
    {
        Desire("""{"revision":2,"tolerance":8}""", isFleets: true);
        Desire("""{"revision":1,"tolerance":5}""", isFleets: true);
        Assert.Contains("gone back from revision 2", gateway.Replies[^1].Text("message"), StringComparison.Ordinal);

        gateway = new CoreRig(saved: gateway.Saved);
        Desire("""{"revision":1,"tolerance":5}""", isFleets: true);
        Assert.Equal(("5   1", "2"), (Shown(), gateway.Health.Text("fleetRevertedFrom")));

        Desire("""{"revision":3}""", isFleets: true);
        Assert.Null(gateway.Health.Text("fleetRevertedFrom"));
    }

    [Theory]
    [InlineData("""{"revision":2,"tolerance":7,"site":"91,0"}""", "site must be")]
    [InlineData("""{"revision":2,"tolerance":7,"week-floor":"2000-01-01"}""", "only on the gateway itself")]
    [InlineData("""{"revision":2,"tolerance":7,"live":60}""", "unknown key 'live'")]
    [InlineData("""{"tolerance":7}""", "revision is missing")]
    [InlineData("tolerance 7 revision 2", "one JSON object")]
    public void A_bad_document_changes_nothing_and_is_answered_once(string document, string cause)
    {
        Desire("""{"revision":1,"tolerance":5}""");
        Desire(document);
        Desire(document);

        Assert.Equal("5  1 ", Shown());
        Assert.Contains("desired-rejected", gateway.Alarms);
        Assert.Contains(cause, Assert.Single(gateway.Replies).Text("message"), StringComparison.Ordinal);
        Payload.AssertFitsSchema("reply", gateway.Replies[0]);
        Desire("""{"revision":3}""");
        Assert.DoesNotContain("desired-rejected", gateway.Alarms);
    }

    [Fact]
    public void The_module_follows_a_document_and_returns_when_the_key_goes()
    {
        var module = new SimulatedModule(Route.Default, 1);
        Desire("""{"revision":1,"rate":10}""");
        gateway.RunWith(module, 5);
        Assert.Equal(100, module.PeriodMs);

        Desire("""{"revision":2}""");
        gateway.RunWith(module, 5);
        Assert.Equal(1000, module.PeriodMs);
    }

    [Fact]
    public void No_commands_refuses_it()
    {
        gateway = new CoreRig(new GatewayOptions { RefusesCommands = true });
        Desire("""{"revision":1,"tolerance":5}""");

        Assert.Equal(("   ", "refused"), (Shown(), gateway.Replies[0].Text("error")));
    }

    [Fact]
    public void The_site_the_checks_and_the_delay_of_the_pulse_change_by_command_with_no_restart()
    {
        var trip = new Trip(
            options: new GatewayOptions { Access = ModuleAccess.Passive, HasPulse = true })
        { Pulses = true };
        foreach (string command in (string[])["site 10,-10.5", "checks off-site=warn", "checks default site none "
            + "pps-delay 100"])
        {
            trip.Gateway.Command(command);
            trip.Play(4);
        }

        Assert.Equal(("ssssoooooooo", -100), (trip.Fixes, trip.Gateway.LastOffsetNs));
    }

    private void Desire(string document, bool isFleets = false)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(document);
        gateway.Core.Desire(bytes, 0, bytes.Length, isFleets, (long)(gateway.Now * 1e9));
        gateway.Wait(1);
    }

    private string Shown() =>
        string.Join(' ', ((string[])["tolerance", "metered", "revision", "fleetRevision"]).Select(gateway.Health.Text));
}
