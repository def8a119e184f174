namespace Mc149.Gateway.Tests.Commands;

public class DoctorTests : Station
{
    [Fact]
    public void A_sound_setup_passes_and_nothing_is_published()
    {
        _ = User;
        Simulate("--pps", PathOf("pps"), "--clock-offset", "0.25");
        Result result = Doctor("--broker", Broker.Url, "--pps", "pipe:" + PathOf("pps"));

        Assert.Equal("ok port, ok data, ok fix, ok pulse, ok clock, skip chrony, ok broker, ok state", Verdicts(result));
        Assert.Contains("250000000 ns ahead", result.Output[3], StringComparison.Ordinal);
        Assert.Equal((0, 0), (result.ExitCode, User.Mark));
    }

    [Fact]
    public void Each_failure_has_its_remedy_and_does_not_stop_the_other_checks()
    {
        Result result = Doctor("--broker", $"127.0.0.1:{Mosquitto.FreePort()}", "--pps", "gpio:97:1", "--chrony", PathOf("sock"));

        Assert.Equal((1, "FAIL port, skip data, skip fix, FAIL pulse, skip clock, FAIL chrony, FAIL broker, ok state"), (result.ExitCode, Verdicts(result)));
        Assert.All(result.Output.Where(line => line.StartsWith("FAIL", StringComparison.Ordinal)), line => Assert.Matches(@"\. (Check|Start) ", line));
    }

    [Theory]
    [InlineData("--cold-start", "600", "FAIL  fix    The receiver has no fix")]
    [InlineData("--clock-offset", "3600", "FAIL  clock  this host's clock is 360")]
    [InlineData("--corrupt", "1", "FAIL  data   Bytes arrive but no frames")]
    public void A_troubled_module_is_diagnosed(string mishap, string amount, string verdict)
    {
        Simulate(mishap, amount);

        Assert.Contains(Doctor("--broker", Broker.Url, "--timeout", "1").Output, line => line.StartsWith(verdict, StringComparison.Ordinal));
    }

    private static string Verdicts(Result result) => string.Join(", ", result.Output.Select(line => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[..2])));

    private Result Doctor(params string[] flags) => Child.RunGateway(["doctor", "--port", PathOf("tty"), "--state-dir", PathOf("state"), .. flags]);
}
