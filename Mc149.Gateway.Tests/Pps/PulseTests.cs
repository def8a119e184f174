using System.Globalization;
using Mc149.Gateway.Platform;
using Mc149.Gateway.Receiver.Gpio;
using Mc149.Gateway.Receiver.Pps;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Pps;

public class PulseTests : Station
{
    [Fact]
    public void A_real_chronyd_selects_the_source_and_reports_the_offset_with_the_right_sign_also_after_a_restart()
    {
        string config = WriteChronyConfig("filter 1");
        string[] chronyd = Chronyd(config);
        Simulate("--pps", PathOf("pps"), "--clock-offset", "0.25");
        Run("--pps", "pipe:" + PathOf("pps"), "--chrony", PathOf("sock"));

        for (int round = 0; round < 2; round++)
        {
            User.Wait("mc149/health", "chrony-unreachable", User.Mark);
            File.WriteAllText(config, File.ReadAllText(config) + "logchange 0.1\n");
            int mark = User.Mark;
            using var chrony = new Child(chronyd);
            chrony.WaitForLog("Selected source MC14");

            // chrony's figure is the correction that it would make: the host is ahead, so it is negative.
            Assert.Equal(-0.25, CorrectionSeconds(chrony), 1e-5);
            User.Wait("mc149/health", "\"state\":\"ok\"", mark);
        }
    }

    [Fact]
    public void Without_a_pulse_chronyd_takes_the_time_from_the_messages()
    {
        string config = WriteChronyConfig("precision 1e-1 delay 0.5", "logchange 0.1");
        Child chrony = Own(new Child(Chronyd(config)));
        Simulate("--clock-offset", "40");
        Run("--chrony", PathOf("sock"));

        chrony.WaitForLog("Selected source MC14");
        Assert.Equal(-40, CorrectionSeconds(chrony), 0.25);
    }

    [Fact]
    public void A_kernel_device_that_stamps_one_edge_cannot_give_the_falling_one()
    {
        const int AssertOnly = 0x01;
        const int BothEdges = AssertOnly | KernelPpsPulses.CapturesClear;
        string? problem = KernelPpsPulses.ProblemWith("/dev/pps0", AssertOnly, fallingEdge: true);

        Assert.Contains("assert_falling_edge", problem, StringComparison.Ordinal);
        Assert.Null(KernelPpsPulses.ProblemWith("/dev/pps0", AssertOnly, fallingEdge: false));
        Assert.Null(KernelPpsPulses.ProblemWith("/dev/pps0", BothEdges, fallingEdge: true));
    }

    [Theory]
    [InlineData("-3.7", -3_700_000_000)]
    [InlineData("-300000000", -300_000_000_000_000_000)]
    public void The_offset_is_that_of_the_injected_edge_also_across_a_stall(string seconds, long offsetNs)
    {
        Child gateway = Run("--pps", "pipe:" + PathOf("pps"), "--week-floor", "2025-01-01");
        gateway.WaitForLog("mkfifo");
        User.Wait("mc149/health", "pps-source-failed");
        Simulate("--pps", PathOf("pps"), "--clock-offset", seconds);
        User.Wait("mc149/time", "ppsOffsetNs");

        // It stays frozen for as long as a command waits in vain: past an edge and its message.
        gateway.Signal(Child.Freeze);
        Child.RunGateway("send", "--broker", Broker.Url, "--timeout", "1.2", "interval 0");
        gateway.Signal(Child.Continue);
        User.Wait("mc149/time", "\"ppsSource\":\"pipe\"", User.Mark);
        IEnumerable<long?> offsetsNs = User.On("mc149/time").Select(time => (long?)time.Json["ppsOffsetNs"]);

        Assert.Equal([offsetNs], offsetsNs.Where(offset => offset != null).Distinct());
    }

    [Theory]
    [InlineData("gpio:97:4", "gpiodetect")]
    [InlineData("gpio:/dev/null:4", "not a GPIO chip")]
    [InlineData("/dev/pps97", "pps-gpio overlay")]
    [InlineData("/dev/null", "such as /dev/pps0")]
    [InlineData("pipe:/dev/null", "not a FIFO")]
    public void A_wrong_source_gets_its_remedy_and_positions_keep_flowing(string source, string remedy)
    {
        Child gateway = RunOnline("--pps", source, "--led", "97:1", "--passive");
        gateway.WaitForLog(remedy);
        gateway.WaitForLog("no status LED");
        Send(Wire.Nvmx(1));

        User.Wait("mc149/position");
        Assert.Contains("pps-source-failed", User.Wait("mc149/health", "pps-source-failed").Json.Names("alarms"));
    }

    [Fact]
    public void A_source_that_falls_silent_is_closed_and_opened_again()
    {
        var events = new Events<string>();
        GatewayCore core = new CoreRig(new GatewayOptions { HasPulse = true }).Core;
        var alarms = new HostAlarms(Log.Silent);
        using var input = new PulseInput(() => new SilentSource(events), core, new Lock(), alarms);
        input.Start();
        events.Wait(_ => true, since: 2);

        Assert.Equal(["open", "close", "open"], events.All[..3]);
    }

    [Theory]
    [InlineData("1797848130.000012345#7", 1_797_848_130_000_012_345)]
    [InlineData("0.000000001#1\r", 1L)]
    [InlineData("12.5", 12_500_000_000)]
    [InlineData("12#3", null)]
    [InlineData("99999999999999.0#1", null)]
    [InlineData("", null)]
    public void A_line_of_the_pipe_is_read_exactly(string line, long? unixNs) =>
        Assert.Equal(unixNs, PipePulses.Parse(Encoding.ASCII.GetBytes(line)));

    [Theory]
    [InlineData(Alarms.None, true, "##")]
    [InlineData(Alarms.None, false, "#.")]
    [InlineData(Alarms.NoFix, true, "#.")]
    [InlineData(Alarms.NoData, true, "..")]
    public void The_LED_is_steady_blinking_or_dark(Alarms alarms, bool isOnline, string pattern)
    {
        var raised = new AlarmSet();
        AlarmNames.FromBits(alarms, raised);
        char LookAt(int nowMs) => StatusLed.ShouldLight(raised, isOnline, nowMs) ? '#' : '.';

        Assert.Equal(pattern, $"{LookAt(0)}{LookAt(1000)}");
    }

    private static string[] Chronyd(string config) =>
        [Needs.Tool("chronyd"), "-x", "-d", "-U", "-u", Environment.UserName, "-f", config];

    private static double CorrectionSeconds(Child chrony)
    {
        string figure = chrony.WaitForLog("System clock wrong by").Split(' ')[^2];
        return double.Parse(figure, CultureInfo.InvariantCulture);
    }

    private string WriteChronyConfig(string sourceOptions, string moreConfig = "") => Write("chrony.conf", $"""
        refclock SOCK {PathOf("sock")} refid MC14 poll 0 {sourceOptions}
        {moreConfig}
        port 0
        cmdport 0
        bindcmdaddress /
        pidfile {PathOf("pid")}

        """);

    private sealed class SilentSource : IPulseSource
    {
        private readonly Events<string> events;
        private readonly ManualResetEventSlim never = new();

        public SilentSource(Events<string> events) => (this.events = events).Add("open");

        public string Name => "gpio";

        public void Wait(int timeoutMs) => never.Wait(timeoutMs);

        public bool TryRead(out Pulse pulse)
        {
            pulse = default;
            return false;
        }

        public void Dispose() => events.Add("close");
    }
}
