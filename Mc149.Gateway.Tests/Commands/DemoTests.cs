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
}
