using Mc149.Gateway.Receiver.Serial;

namespace Mc149.Gateway.Tests.Serial;

public class HotPlugTests : Station
{
    [Fact]
    public void The_search_writes_to_no_stranger_and_follows_the_module_to_a_new_name_with_its_settings()
    {
        PseudoTerminal modem = Own(new PseudoTerminal(PathOf("ttyUSB0")));
        Child module = Simulate("--link", PathOf("ttyUSB1"));
        Child gateway = Run("--port", PathOf("ttyUSB*"));
        modem.Master.Write("\r\nRING\r\n"u8);
        gateway.WaitForLog("reading " + PathOf("ttyUSB1"));
        User.Wait("mc149/position");
        Assert.Equal("true", User.Ask("rate 10").Text("ok"));

        module.Stop(Child.Kill);
        User.Wait("mc149/health", "\"link\":\"down\"", User.Mark);
        int mark = User.Mark;
        Simulate("--link", PathOf("ttyUSB2"));

        User.Wait("mc149/position", ".900Z", mark);
        Assert.Equal(0, modem.Read(new byte[1], 0));
    }

    [Fact]
    public void A_port_that_goes_silent_without_an_error_is_opened_again()
    {
        RunOnline();
        Send(Wire.Nvmx(1));
        User.Wait("mc149/health", "\"link\":\"up\"");
        int mark = User.Mark;

        // The old descriptor stays valid, while the name now leads to another device.
        Simulate("--link", PathOf("new"));
        User.Wait("mc149/health", "\"link\":\"silent\"", mark);
        File.Delete(PathOf("tty"));
        File.CreateSymbolicLink(PathOf("tty"), PathOf("new"));

        Assert.Equal("up", User.Wait("mc149/health", "\"serial\":1490042", mark).Json.Text("link"));
    }

    [Fact]
    public void A_module_that_resets_gets_its_settings_back()
    {
        Write("state/settings.json", "{\"version\":1,\"rate\":20}");
        Simulate("--reset-every", "6", "--cold-start", "1");
        Run();
        User.Wait("mc149/position", ".950Z");

        User.Wait("mc149/position", "{\"fix\":\"none\"", User.Mark);
        Assert.NotNull(User.Wait("mc149/position", ".050Z", User.Mark).Json["gdop"]);
    }

    [Fact]
    public void A_program_that_holds_the_port_is_named_and_outwaited()
    {
        _ = Port;
        SerialLine holder = Own(SerialLine.Open(PathOf("tty")));
        Child gateway = Run("--passive");

        Assert.Contains($"(pid {Environment.ProcessId})", gateway.WaitForLog("busy"), StringComparison.Ordinal);
        holder.Dispose();
        Send(Wire.Nvmx(1));
        User.Wait("mc149/position");
    }
}
