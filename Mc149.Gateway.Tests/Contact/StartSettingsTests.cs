namespace Mc149.Gateway.Tests.Contact;

/// <summary>The real program, with the module's settings given at its start, and with what it remembers.</summary>
public class StartSettingsTests : Station
{
    [Fact]
    public void Flags_and_keys_set_the_module_and_a_restart_needs_no_comparison()
    {
        Simulate();
        string[] flags = ["--config", Write("mc149.conf", "rate = 10\nconstellation = gps\n"), "--raim", "off"];
        Child gateway = Run(flags);
        gateway.WaitForLog("NVMX agrees");
        User.Wait("mc149/health", "\"protocol\":\"nvmx\",\"rate\":10,\"constellation\":\"gps\"");
        User.Wait("mc149/health", "\"raim\":\"off\"");
        Assert.Equal("file", User.Ask("config")["config"]!["rate"]!.Text("from"));
        gateway.Stop();
        User.Wait("mc149/status", "offline");

        int mark = User.Mark;
        Run(flags);

        Assert.Null(User.Messages.Wait(message => message.IsPosition && !message.Says("last"), mark).Json["hdop"]);
    }

    [Fact]
    public void Baud_sets_the_speed_of_the_port()
    {
        RunOnline("--passive", "--baud", "9600");
        Send(Wire.NmeaSeconds(3));

        User.Wait("mc149/position", Wire.TimeOf(1));
        Assert.Equal(["9600"], Child.Run("stty", "-F", PathOf("tty"), "speed").Output);
    }

    [Theory]
    [InlineData("--baud 9601", "--baud must be 4800, 9600")]
    [InlineData("--rate 5", "--rate must be 1, 10 or 20")]
    [InlineData("--protocol nvmx --sentences GGA", "--sentences needs protocol nmea")]
    public void A_wrong_one_is_named(string flags, string message)
    {
        Result result = Child.RunGateway(["run", .. flags.Split(' ')]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(message, result.Errors, StringComparison.Ordinal);
    }
}
