namespace Mc149.Gateway.Tests.Commands;

public class SendTests : Station
{
    private string config = "";

    [Fact]
    public void With_a_port_it_talks_to_the_module_itself()
    {
        Simulate();

        Result info = Child.RunGateway("send", "--port", PathOf("tty"), "info");
        Result wrong = Child.RunGateway("send", "--port", PathOf("tty"), "rate", "7");

        Assert.Equal(0, info.ExitCode);
        Assert.Equal("{\"ok\":true,\"version\":\"0.4.0\",\"serial\":1490042,\"firmware\":\"1.0.0-0\"}",
            Assert.Single(info.Output));
        Assert.Equal((1, "invalid"), (wrong.ExitCode, wrong.Json[0].Text("error")));
    }

    [Fact]
    public void One_command_reaches_a_fleet_and_every_reply_is_printed()
    {
        Simulate();
        Run("--id", "a");
        Run("--id", "b", "--port", PathOf("none"), "--state-dir", PathOf("b"));
        User.Wait("mc149/a/position");
        User.Wait("mc149/b/health");

        Result fleet = Send("rate", "10");
        Result one = Send("--id", "a", "4E564D58 56 000000 5600");
        Result own = Send("--id", "b", "{\"id\":\"mine\",\"interval\":1}");

        Assert.Equal(1, fleet.ExitCode);
        Assert.Equal(
            [("a", null), ("b", "offline")],
            fleet.Json.Select(reply => (reply.Text("gateway"), reply.Text("error"))).Order());
        Assert.Equal((0, "1490042"), (one.ExitCode, Assert.Single(one.Json).Text("serial")));
        Assert.Equal((0, "mine"), (own.ExitCode, Assert.Single(own.Json).Text("id")));
    }

    [Fact]
    public void With_nobody_there_it_says_so()
    {
        Result result = Send("--timeout", "0.5", "info");

        Assert.Equal(1, result.ExitCode);
        Assert.StartsWith("mc149: no reply", result.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Where_the_broker_lists_no_gateways_every_reply_is_printed_and_nothing_claimed_of_the_rest()
    {
        // As on a broker that sends no retained message to a wildcard.
        config = "retain_available false";
        string[] ids = ["a", "b", "c", "d"];
        Child[] gateways = [.. ids.Select(id => Run("--id", id, "--port", PathOf("none"), "--state-dir", PathOf(id)))];
        Array.ForEach(ids, id => User.Wait($"mc149/{id}/health"));
        gateways[3].Signal(Child.Freeze);
        Result result = Send("--timeout", "4", "interval", "0");
        gateways[3].Signal(Child.Continue);

        Assert.Equal(["a", "b", "c"], result.Json.Texts("gateway").Order());
        Assert.Equal(
            (0, "mc149: these replies came within 4 s. The broker lists no gateways, so there may be others."),
            (result.ExitCode, result.Errors));
    }

    protected override string MoreBrokerConfig() => config;

    [Theory]
    [InlineData("send")]
    [InlineData("decode")]
    [InlineData("rinex")]
    public void An_unknown_flag_is_named_without_its_value(string command)
    {
        Result result = Child.RunGateway(command, "--password=secret", "x");

        Assert.Contains("'--password'", result.Errors, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", result.Errors, StringComparison.Ordinal);
    }

    private Result Send(params string[] words) => Child.RunGateway(["send", "--broker", Broker.Url, .. words]);
}
