namespace Mc149.Gateway.Tests.Commands;

public class DemoTests : Scratch
{
    [Fact]
    public void The_demo_needs_nothing_installed_and_its_suggested_command_works()
    {
        Child demo = Own(Child.Gateway("demo", "--broker-port", "0"));
        string suggested = demo.Output.Wait(line => line.Contains(" send ", StringComparison.Ordinal));
        demo.Output.Wait(line => line.StartsWith("mc149/time", StringComparison.Ordinal) && line.Contains("ppsOffsetNs", StringComparison.Ordinal));

        Assert.Equal(0, Child.RunGateway(suggested[suggested.IndexOf("send", StringComparison.Ordinal)..].Split(' ')).ExitCode);
        demo.Output.Wait(line => line.StartsWith("mc149/position", StringComparison.Ordinal) && line.Contains(".100Z", StringComparison.Ordinal));
        Assert.Equal(0, demo.Stop().ExitCode);
    }

    [Theory]
    [InlineData("311")]
    [InlineData("5")]
    public void Its_broker_takes_mosquittos_clients_which_send_no_client_id(string version)
    {
        string subscriber = Needs.Tool("mosquitto_sub");
        string port = $"{Mosquitto.FreePort()}";
        Own(Child.Gateway("demo", "--broker-port", port, "--listen", "127.0.0.1:0")).Output.Wait(_ => true);

        Assert.Equal(["online"], Child.Run(subscriber, "-h", "127.0.0.1", "-p", port, "-V", version, "-t", "mc149/status", "-C", "1").Output);
    }

    [Fact]
    public void Each_of_two_demos_names_a_page_of_its_own_on_its_first_line()
    {
        string[] lines = [.. Enumerable.Range(0, 2).Select(_ => Own(Child.Gateway("demo", "--broker-port", "0")).Output.Wait(_ => true))];

        Assert.All(lines, line => Assert.StartsWith("The dashboard is at http://127.0.0.1:", line, StringComparison.Ordinal));
        Assert.NotEqual(lines[0], lines[1]);
    }
}
