namespace Mc149.Gateway.Tests.Commands;

public class DoctorTests : Station
{
    [Fact]
    public void A_sound_setup_passes_and_leaves_nothing_on_the_broker()
    {
        _ = User;
        Simulate("--pps", PathOf("pps"), "--clock-offset", "0.25");
        Result result = Doctor("--broker", Broker.Url, "--pps", "pipe:" + PathOf("pps"));

        Assert.Equal(
            "ok port, ok data, ok fix, ok pulse, ok clock, ok nvmx, ok verify, ok trust, skip chrony, ok broker, "
            + "ok state",
            Verdicts(result));
        Assert.Contains("250000000 ns ahead", result.Output[3], StringComparison.Ordinal);
        Assert.Equal(0, result.ExitCode);
        AssertNothingIsRetained();
        User.Wait("mc149/position/backlog");
        Assert.Equal(
            ["mc149/position {\"fix\":\"none\"}", "mc149/position/backlog {\"fix\":\"none\"}"],
            User.Messages.All[..2].Select(message => $"{message}".TrimEnd()));
    }

    [Fact]
    public void Each_failure_has_its_remedy_and_does_not_stop_the_other_checks()
    {
        string noBroker = $"127.0.0.1:{Mosquitto.FreePort()}";
        Result result = Doctor("--broker", noBroker, "--pps", "gpio:97:1", "--chrony", PathOf("sock"));
        string[] failures = [.. result.Output.Where(line => line.StartsWith("FAIL", StringComparison.Ordinal))];

        Assert.Equal(
            "FAIL port, skip data, skip fix, FAIL pulse, skip clock, skip nvmx, skip verify, skip trust, "
            + "FAIL chrony, skip leap, FAIL broker, ok state",
            Verdicts(result));
        Assert.Equal(1, result.ExitCode);
        Assert.All(failures, line => Assert.Matches(@"\. (Check|Start) ", line));
    }

    [Theory]
    [InlineData("--cold-start", "600", "FAIL  fix    The receiver has no fix")]
    [InlineData("--clock-offset", "3600", "FAIL  clock  this host's clock is 360")]
    [InlineData("--corrupt", "1", "FAIL  data   Bytes arrive but no frames")]
    [InlineData("--corrupt", "0", "skip  trust  no check on ranges can run: NMEA", "--protocol", "nmea")]
    public void A_troubled_module_is_diagnosed(string mishap, string amount, string verdict, params string[] flags)
    {
        Simulate(mishap, amount);

        AssertSays(verdict, Doctor(["--broker", Broker.Url, "--timeout", "3", .. flags]));
    }

    [Fact]
    public void A_broker_that_hangs_up_on_a_position_fails_and_publishes_no_false_offline()
    {
        _ = User;
        Relay link = Own(new Relay(Broker.Port));
        link.Meddle = (packet, hop) => (packet is MQTTnet.Packets.MqttPublishPacket ? hop.Close : hop.Pass)();

        AssertSays("FAIL  broker the broker hangs up on a position", Doctor("--broker", link.Url));
        AssertNothingIsRetained();
    }

    [Theory]
    [InlineData("message_size_limit 300", "5")]
    [InlineData("max_packet_size 300", "5")]
    [InlineData("max_packet_size 300", "3.1.1")]
    public void A_broker_that_would_take_no_health_fails(string limit, string version)
    {
        Mosquitto small = Own(new Mosquitto(Folder, limit));
        Result result = Doctor("--broker", small.Url, "--mqtt-version", version);

        Assert.Matches("FAIL  broker .*limit of size", string.Join('\n', result.Output));
    }

    private static void AssertSays(string verdict, Result result) =>
        Assert.Contains(result.Output, line => line.StartsWith(verdict, StringComparison.Ordinal));

    private static string Verdicts(Result result) => string.Join(", ", result.Output.Select(FirstTwoWords));

    private static string FirstTwoWords(string line) =>
        string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[..2]);

    private Result Doctor(params string[] flags) =>
        Child.RunGateway(["doctor", "--port", PathOf("tty"), "--state-dir", PathOf("state"), .. flags]);
}
