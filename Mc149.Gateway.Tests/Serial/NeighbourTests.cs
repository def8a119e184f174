using Mc149.Gateway.Platform;
using Mc149.Gateway.Receiver.Serial;

namespace Mc149.Gateway.Tests.Serial;

public class NeighbourTests : Station
{
    [Fact]
    public void A_port_with_a_living_programs_lock_file_is_not_opened()
    {
        string name = $"ttyTEST{Environment.ProcessId}";
        string lockFile = $"/run/lock/LCK..{name}";
        Own(new PseudoTerminal(PathOf(name)));
        try
        {
            File.WriteAllText(lockFile, $"{Environment.ProcessId,10}\n");
            FailureException failure = Assert.Throws<FailureException>(() => SerialLine.Open(PathOf(name)));
            Assert.Contains(lockFile, failure.Message, StringComparison.Ordinal);

            // One that a crash left behind holds nothing.
            File.WriteAllText(lockFile, $"{int.MaxValue}\n");
            SerialLine.Open(PathOf(name)).Dispose();
        }
        finally
        {
            File.Delete(lockFile);
        }
    }

    [Fact]
    public void A_stranger_is_tried_once_for_each_plug_in_and_hears_nothing()
    {
        var memory = new PortMemory(null);
        PseudoTerminal stranger = Own(new PseudoTerminal(PathOf("ttyACM0")));
        using (var search = new PortSearch(PathOf("ttyACM*"), Termios.ModuleBaud, memory, triesOthers: true))
        {
            stranger.Master.Write("temperature 21\r\n"u8);
            Assert.Null(search.Check());
        }

        Assert.Equal(0, stranger.Read(new byte[1], 0));
        Assert.Throws<FailureException>(
            () => new PortSearch(PathOf("ttyACM*"), Termios.ModuleBaud, memory, triesOthers: true));

        File.Delete(PathOf("ttyACM0"));
        Own(new PseudoTerminal(PathOf("ttyACM0")));
        Assert.Null(Own(new PortSearch(PathOf("ttyACM*"), Termios.ModuleBaud, memory, triesOthers: true)).Check());
    }

    [Fact]
    public void The_module_is_known_by_its_stable_name_after_a_restart_and_a_renumbering()
    {
        Write("ttyACM0", "");
        Write("ttyACM1", "");
        Directory.CreateDirectory(PathOf("by-id"));
        File.CreateSymbolicLink(PathOf("by-id/module"), "../ttyACM0");
        new PortMemory(PathOf("port.json"), PathOf("by-id")).NoteModule(PathOf("ttyACM0"));
        File.Delete(PathOf("by-id/module"));
        File.CreateSymbolicLink(PathOf("by-id/module"), "../ttyACM1");

        var restarted = new PortMemory(PathOf("port.json"), PathOf("by-id"));
        Assert.Equal((false, true), (restarted.IsModule(PathOf("ttyACM0")), restarted.IsModule(PathOf("ttyACM1"))));
        Assert.Equal(1, JsonNode.Parse(File.ReadAllText(PathOf("port.json")))!.Number("version"));
        Assert.False(new PortMemory(Write("port.json", "[1"), PathOf("by-id")).IsModule(PathOf("ttyACM1")));
    }

    [Theory]
    [InlineData("--state-dir")]
    [InlineData("--record")]
    public void A_folder_that_cannot_be_written_is_found_at_start(string flag)
    {
        string locked = Directory.CreateDirectory(PathOf("locked")).FullName;
        string[] run = [.. Child.Mc149, "run", "--port", PathOf("tty"), "--broker", Broker.Url, flag, locked];
        string[] state = flag == "--record" ? ["--state-dir", PathOf("state")] : [];
        string mountReadOnly = $"mount -t tmpfs -o ro none {locked} && exec \"$@\"";
        Child gateway = Own(new Child([.. Needs.MountNamespace(), "sh", "-c", mountReadOnly, "sh", .. run, .. state]));

        Assert.Contains(locked, gateway.WaitForLog("ReadWritePaths="), StringComparison.Ordinal);
    }

    [Fact]
    public void The_units_neither_stop_chrony_nor_outlive_the_network()
    {
        string[] Lines(string name) => File.ReadAllLines(Path.Combine(Needs.Root, "packaging", name));
        string[] dropIn = Lines("examples/chrony-socket.conf");
        string[] hooks = [.. dropIn.Where(line => line.StartsWith("Exec", StringComparison.Ordinal))];

        Assert.Contains("After=network.target", Lines("mc149.service"));
        Assert.NotEmpty(hooks);
        Assert.All(hooks, hook => Assert.Contains("=-", hook, StringComparison.Ordinal));
    }
}
