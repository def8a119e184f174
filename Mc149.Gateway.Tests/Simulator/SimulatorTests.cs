using System.Buffers;
using System.Text.RegularExpressions;
using Mc149.Gateway.Receiver.Serial;
using Mc149.Gateway.Simulator;

namespace Mc149.Gateway.Tests.Simulator;

public class SimulatorTests : Station
{
    private const string Rate20 = "4E564D5835000000000000000000000000000000000000010000000000003501";

    private readonly SimulatedModule module = new(Route.Default, 7);

    [Theory]
    [InlineData("4E564D58510100005101FFFFFFFFFFFFFFFFFFFF", "4E564D582B512B51")]
    [InlineData("4E564D58510200005102", "4E564D582D512D51")]
    [InlineData("4E564D58510100005100", "4E564D582D512D51")]
    [InlineData("004E4E564D585A0000005A00", "4E564D583F5A3F5A")]
    public void It_answers_as_the_manual_says(string command, string answer) => Assert.Equal(answer, Tell(command));

    [Fact]
    public void It_starts_in_NMEA_and_changes_rate_at_the_next_whole_second()
    {
        Assert.Equal("GGA GLL GSA GSV RMC VTG ZDA", Kinds(0));
        Tell(Rate20);

        Assert.Equal("", Kinds(950));
        Assert.Equal("GGA RMC VTG ZDA", Kinds(1000));
        Tell("4E564D58580000005800");
        Assert.Equal("h w x", Kinds(1050));
    }

    [Fact]
    public void From_cold_it_knows_no_time_and_the_gateway_publishes_none()
    {
        var gateway = new CoreRig();
        gateway.RunWith(new SimulatedModule(Route.Default, 7) { ColdStart = TimeSpan.FromSeconds(2) }, 4);

        Assert.Equal([null, null, Wire.TimeOf(3), Wire.TimeOf(4)], gateway.Positions.Texts("time"));
    }

    [Theory]
    [InlineData("nvmx/tokyo.nvmx")]
    [InlineData("nvmx/tokyo.nmea")]
    public void A_replay_is_the_captures_own_bytes(string capture)
    {
        byte[] original = File.ReadAllBytes(Needs.Capture(capture));
        Simulate("--replay", Write("capture.gz", Commands.DecodeTests.Gzip(original)), "--speed", "500");
        using var line = SerialLine.Open(PathOf("tty"));
        byte[] played = new byte[original.Length];
        for (int done = 0; done < played.Length; done += line.Device.Read(played.AsSpan(done)))
        {
            Assert.True(line.Device.Wait(30_000));
        }

        Assert.Equal(original, played);
    }

    [Fact]
    public void Its_mishaps_show_in_health()
    {
        Simulate("--corrupt", "0.002", "--lose-fix-every", "4");
        Run();

        Heard[] heard = User.Messages.All;
        Heard firstFix = User.Wait("mc149/position", "\"ok\"");
        User.Wait("mc149/health", "no-fix", since: Array.IndexOf(heard, firstFix) + 1);
        Assert.True(User.Wait("mc149/health", "noisy-link").Json.Number("checksumErrors") >= 5);
    }

    private string Tell(string hex)
    {
        var output = new ArrayBufferWriter<byte>();
        module.Receive(Convert.FromHexString(hex), output);
        return Convert.ToHexString(output.WrittenSpan);
    }

    private string Kinds(int atMs)
    {
        var output = new ArrayBufferWriter<byte>();
        module.Beat(Wire.Start.AddMilliseconds(atMs), output);
        string sent = Encoding.Latin1.GetString(output.WrittenSpan);
        IEnumerable<string> kinds = Regex.Matches(sent, @"(?<=\$G.)...|(?<=NVMX).").Select(match => match.Value);
        return string.Join(' ', kinds.Distinct());
    }
}
