using System.Buffers;
using System.IO.Compression;
using Mc149.Gateway.Receiver.Serial;
using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable.Nmea;

namespace Mc149.Gateway.Tests.Commands;

public class DoctorProtocolTests : Station
{
    private readonly SimulatedModule module = new(Route.Default, 1);
    private int bytesWritten;

    [Theory]
    [InlineData("4E564D584D0000224D22", Sentences.Gga | Sentences.Rmc)]
    [InlineData("4E564D58580000005800", Sentences.None)]
    public void Both_protocols_are_tried_and_the_module_is_left_as_it_was(string setUp, Sentences mask)
    {
        module.Receive(Convert.FromHexString(setUp), new ArrayBufferWriter<byte>());
        string verdict = LineOf(Check(bytes => bytes), "nvmx");

        Assert.Equal("ok    nvmx   the module takes commands, and NMEA and NVMX agree on place and time", verdict);
        Assert.Equal(mask, module.Mask);
    }

    [Fact]
    public void A_time_in_UTC_fails_with_its_frame_named_and_the_module_is_left_in_NMEA()
    {
        module.Receive(Convert.FromHexString("4E564D58580000005800"), new ArrayBufferWriter<byte>());

        Result result = Check(bytes => WireField.Change(bytes, "x.towMs h.towMs", ms => ms - 18_000));

        Assert.Matches(@"^FAIL  nvmx .*\(nvmx-time\).*left in NMEA", LineOf(result, "nvmx"));
        Assert.Matches(@"^FAIL  verify frame x \(x.towMs\), frame h .*it is UTC", LineOf(result, "verify"));
        Assert.Equal(Sentences.All, module.Mask);
    }

    [Fact]
    public void A_module_that_is_found_in_frames_of_another_size_is_brought_back_to_NMEA()
    {
        module.Receive(Convert.FromHexString("4E564D58580000005800"), new ArrayBufferWriter<byte>());

        Result result = Check(bytes => module.Mask == Sentences.None && bytes.Length > 100
            ? [.. NvmxOutput.Frame('x', 43, (1, 4, 1)), .. NvmxOutput.Frame('x', 43, (1, 4, 2))]
            : bytes);

        Assert.Contains("switched to NMEA", LineOf(result, "data"), StringComparison.Ordinal);
        Assert.Matches("^FAIL  verify frame x .*a payload of 43 bytes", LineOf(result, "verify"));
        Assert.Equal(Sentences.All, module.Mask);
    }

    [Fact]
    public void A_bundle_has_a_recording_in_both_protocols_and_no_secret()
    {
        string config = Write("mc149.conf", "user = me\npassword = sesame\n");
        Write("log.txt", "mc149 log, version 1\nan earlier fault\n");

        Result result = Check(bytes => bytes, false, "--config", config, "--bundle", PathOf("report.zip"));

        Assert.Contains("your place", result.Output[^1], StringComparison.Ordinal);
        ZipFile.ExtractToDirectory(PathOf("report.zip"), PathOf("report"));
        Dictionary<string, string> files = Directory.GetFiles(PathOf("report"))
            .ToDictionary(path => Path.GetFileName(path), path => File.ReadAllText(path, Encoding.Latin1));
        Assert.DoesNotContain(files.Values, text => text.Contains("sesame", StringComparison.Ordinal));
        Assert.Equal("me", JsonNode.Parse(files["config.json"])!["user"]!.Text("value"));
        Assert.Contains("an earlier fault", files["log.txt"], StringComparison.Ordinal);
        Assert.Contains("serial 1, firmware 1.0.0-0", files["versions.txt"], StringComparison.Ordinal);
        Assert.Equal(result.Output[..^1], files["checks.txt"].TrimEnd().Split('\n'));
        Assert.Matches("(?s)GNRMC.*NVMXx", files["recording.mc149"]);
        Assert.Equal(0, Child.RunGateway("verify", PathOf("report/recording.mc149")).ExitCode);
    }

    [Fact]
    public void The_USB_ids_are_found_above_the_terminal()
    {
        Directory.CreateDirectory(PathOf("devices/1-1/1-1:1.0/tty/ttyACM0"));
        Directory.CreateDirectory(PathOf("class"));
        Directory.CreateSymbolicLink(PathOf("class/ttyACM0"), "../devices/1-1/1-1:1.0/tty/ttyACM0");
        Write("devices/1-1/idVendor", "0403\n");
        Write("devices/1-1/idProduct", "6015\n");

        string[] lines = UsbDevice.Describe(Write("ttyACM0", ""), PathOf("class"));

        Assert.Equal(["idVendor: 0403", "idProduct: 6015"], lines[1..]);
    }

    [Fact]
    public void A_module_that_rejects_every_command_fails_and_passive_will_work()
    {
        string rejected = LineOf(Check(bytes => bytes, rejects: true), "nvmx");
        bytesWritten = 0;
        string passive = LineOf(Check(bytes => bytes, rejects: true, "--passive"), "nvmx");

        Assert.Matches("^FAIL  nvmx   the module rejected .*was not made.*--passive will work", rejected);
        Assert.Matches("^skip  nvmx   passive is set.*was not made", passive);
        Assert.Equal(0, bytesWritten);
    }

    private static string LineOf(Result result, string check) =>
        result.Output.Single(line => line[6..].StartsWith(check + " ", StringComparison.Ordinal));

    // The test is the module: it beats in real time, as long as the doctor runs.
    private Result Check(Func<byte[], byte[]> alter, bool rejects = false, params string[] flags)
    {
        _ = Port;
        Task<Result> doctor = Task.Run(() => Child.RunGateway(
            ["doctor", "--port", PathOf("tty"), "--broker", Broker.Url, "--state-dir", Folder, .. flags]));
        byte[] commands = new byte[256];
        long Beat() => DateTime.UtcNow.Ticks / TimeSpan.TicksPerSecond;
        for (long beat = Beat(); !doctor.IsCompleted;)
        {
            var output = new ArrayBufferWriter<byte>();
            int count = Port.Read(commands, 10);
            bytesWritten += count;
            output.Write(rejects && count > 4 ? Wire.Answer('-', (char)commands[4]) : []);
            module.Receive(commands.AsSpan(0, rejects ? 0 : count), output);
            if (beat < Beat())
            {
                module.Beat(new DateTime(++beat * TimeSpan.TicksPerSecond, DateTimeKind.Utc), output);
            }

            Port.Master.Write(Port.HasListener ? alter(output.WrittenSpan.ToArray()) : []);
        }

        return doctor.Result;
    }
}
