using System.Globalization;
using System.Net.Sockets;
using System.Text.RegularExpressions;

namespace Mc149.Gateway.Tests.Commands;

public class RunTests : Station
{
    private const string Postamble = "FFFFFFFFFFFFFFFFFFFF";

    [Theory]
    [InlineData("nvmx/tokyo.nvmx", "(?<=NVMXx[\\s\\S]{43})")]
    [InlineData("nvmx/tokyo.nmea", "(?<=ZDA.*\n)")]
    public void Tokyo_comes_out_of_mosquitto_each_epoch_before_the_next_is_sent(string capture, string endOfEpoch)
    {
        string[] epochs = Regex.Split(File.ReadAllText(Needs.Capture(capture), Encoding.Latin1), endOfEpoch);
        RunOnline("--week-floor", "2010-01-01");
        foreach (string epoch in epochs.Take(130))
        {
            int mark = User.Mark;
            Send(Encoding.Latin1.GetBytes(epoch));
            User.Wait("mc149/position", since: mark);
        }

        User.Wait("mc149/time", "02:28:37");
        Payload.AssertIsTokyo(capture, [.. User.On("mc149/position").Select(message => message.Json)]);
        Assert.Equal(130, User.On("mc149/time").Length);
        foreach ((string topic, int qos) in new[] { ("position", 1), ("time", 0), ("health", 1), ("sky", 0) })
        {
            Assert.Equal(qos, User.Wait("mc149/" + topic).Qos);
            Assert.All(User.On("mc149/" + topic), message => Payload.AssertFitsSchema(topic, message.Json));
        }
    }

    [Fact]
    public void A_command_reaches_the_port_as_the_right_bytes_gets_its_reply_and_outlives_a_crash()
    {
        const string Rate10 = "4E564D5835000000000000000000000000000000000000020000000000003502" + Postamble;
        const string AllSentences = "4E564D584D0000FE4DFE" + Postamble;
        Child gateway = RunOnline();
        Answer(AllSentences, "4E564D582B4D2B4D");
        Answer("4E564D58560000005600" + Postamble, "4E564D583F563F56");

        User.Publish("mc149/cmd", "{\"id\":\"a1\",\"rate\":10}");
        Answer(Rate10, "4E564D582B352B35");
        Heard reply = User.Wait("mc149/reply");
        Assert.Equal(("{\"id\":\"a1\",\"ok\":true}", 1), (reply.Text, reply.Qos));

        gateway.Stop(Child.Kill);
        User.Wait("mc149/status", "offline");
        Run();
        Answer(AllSentences, "4E564D582B4D2B4D");
        Answer(Rate10, "4E564D582B352B35");

        void Answer(string frame, string answer)
        {
            // A frame that a busy machine made the gateway repeat is passed over.
            string got;
            do
            {
                got = Receive(20);
                got += got[8..10] == "35" ? Receive(22) : "";
            }
            while (got[8..10] != frame[8..10]);
            Assert.Equal(frame, got);
            Send(Convert.FromHexString(answer));
        }
    }

    [Fact]
    public void SIGTERM_exits_0_and_the_broker_keeps_the_last_known_place()
    {
        Child gateway = RunOnline("--passive");
        Send([.. Wire.Nvmx(1), .. Wire.Nvmx(Wire.At(2) with { HasFix = false })]);
        User.Wait("mc149/position", "none");

        Assert.Equal(0, gateway.Stop().ExitCode);
        User.Wait("mc149/status", "offline");
        Observer late = Own(new Observer(Broker.Port));
        Assert.Equal(Wire.TimeOf(1), late.Wait("mc149/position").Json.Text("time"));
        Assert.True(late.Wait("mc149/status", "offline").Retained && late.Wait("mc149/health").Retained);
        Assert.Empty(Directory.GetFiles(PathOf("state"), "*.db*"));
    }

    [Fact]
    public void A_retained_command_is_refused_at_each_connection()
    {
        User.Publish("mc149/cmd", "interval 20", retain: true);
        RunOnline();

        Assert.Equal("refused", User.Wait("mc149/reply").Json.Text("error"));
        Assert.Equal("0", User.Wait("mc149/health").Json.Text("interval"));
    }

    [Fact]
    public void A_missing_port_and_broker_are_said_once_and_found_when_they_come()
    {
        _ = User;
        Broker.Kill();
        Child gateway = Run();
        gateway.WaitForLog("connection refused");
        gateway.WaitForLog("no such file");

        Broker.Start();
        User = new Observer(Broker.Port);
        User.Wait("mc149/health", "no-port");
        Assert.Equal("offline", User.Ask("info").Text("error"));
        Simulate();
        User.Wait("mc149/health", "\"state\":\"ok\"");

        Assert.Equal(2, gateway.Errors.All.Count(line => line.Contains("cannot", StringComparison.Ordinal)));
    }

    [Fact]
    public void Bytes_at_a_wrong_baud_rate_raise_an_alarm_that_names_it()
    {
        Child gateway = RunOnline();
        Send(new Random(1).GetItems<byte>([0x00, 0x80, 0xF8, 0x78, 0xFE], 2000));

        Assert.Equal("down", User.Wait("mc149/health", "no-frames").Json.Text("state"));
        gateway.WaitForLog("wrong baud rate");
    }

    [Fact]
    public void A_port_without_permission_gets_the_remedy()
    {
        _ = Port;
        File.SetUnixFileMode(PathOf("tty"), UnixFileMode.None);

        // Root must give up its right to open anything.
        string[] humble = Environment.IsPrivilegedProcess
            ? [Needs.Tool("setpriv"), "--bounding-set=-dac_override"]
            : [];
        string complaint = RunUnder(humble).WaitForLog("cannot open");

        Assert.EndsWith("permission denied. Add this user to the dialout group.", complaint, StringComparison.Ordinal);
    }

    [Fact]
    public void An_idle_gateway_sleeps_in_the_kernel()
    {
        Child gateway = RunOnline("DOTNET_TieredCompilation=0", "--passive");
        long Wakes() => Threads.LinesOfEach(gateway.Id, "status")
            .Where(line => line.Contains("ctxt_switches", StringComparison.Ordinal))
            .Sum(line => long.Parse(line.Split('\t')[1], CultureInfo.InvariantCulture));
        User.Messages.Wait(message => message.Topic == "mc149/health" && message.Json.Number("uptime") >= 10);

        long before = Wakes();
        User.Wait("mc149/health", since: User.Mark);

        // Ten seconds take 20 ticks and a few keep-alives. A port that was polled each millisecond would show 10,000.
        Assert.InRange(Wakes() - before, 1, 300);
    }

    [Fact]
    public void The_processors_temperature_is_in_health()
    {
        const string MakeUpZone =
            "mount -t tmpfs made-up /sys/class && mkdir -p $0 && echo 48249 > $0/temp && exec \"$@\"";
        _ = User;
        RunUnder([.. Needs.MountNamespace(), "sh", "-c", MakeUpZone, "/sys/class/thermal/thermal_zone0"]);

        Assert.Equal("48.2", User.Wait("mc149/health").Json.Text("cpuTemp"));
    }

    [Fact]
    public void Readiness_and_progress_reach_systemd()
    {
        using var systemd = new Socket(AddressFamily.Unix, SocketType.Dgram, 0) { ReceiveTimeout = 30_000 };
        systemd.Bind(new UnixDomainSocketEndPoint(PathOf("notify")));
        Run("NOTIFY_SOCKET=" + PathOf("notify"), "WATCHDOG_USEC=1000000");
        byte[] buffer = new byte[64];
        string NextNotice() => Encoding.ASCII.GetString(buffer, 0, systemd.Receive(buffer));
        string[] notices = [NextNotice(), NextNotice(), NextNotice()];

        Assert.Equal(["READY=1", "WATCHDOG=1", "WATCHDOG=1"], notices);
    }

    private Child RunUnder(string[] wrapper)
    {
        string[] flags = ["--port", PathOf("tty"), "--broker", Broker.Url, "--state-dir", Folder];
        return Own(new Child([.. wrapper, .. Child.Mc149, "run", .. flags]));
    }
}
