using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Local.Nmea;

namespace Mc149.Gateway.Tests.Captures;

public class RecordingTests : Station
{
    [Fact]
    public void A_recording_is_the_raw_stream_and_keeps_its_own_date()
    {
        byte[] capture = File.ReadAllBytes(Needs.Capture("nvmx/tokyo.nvmx"));
        Child gateway = RunOnline("--passive", "--record", PathOf("raw"), "--week-floor", "2010-01-01");
        Send(capture);
        User.Messages.Wait(message => message.IsPosition && message.Says("02:28:37"));
        gateway.Stop();
        byte[] recording = File.ReadAllBytes(PathOf("raw/0000001-2011-01-15T02.mc149"));

        Assert.Equal([.. "$PMCREC,1,2010-01-01*38\r\n"u8, .. capture], recording);
        Payload.AssertIsTokyo("nvmx/tokyo.nvmx", Child.RunGateway("decode", PathOf("raw")).Json);
    }

    [Fact]
    public void Files_change_with_the_hour_the_oldest_go_and_the_rest_read_as_one()
    {
        Write("raw/notes.txt", "mine");
        byte[] stream = Wire.NvmxSeconds(1000);
        using (var folder = new RecordingFolder(PathOf("raw"), 40_000, RecordingHeader.For(18_262)))
        {
            foreach ((int i, byte[] chunk) in stream.Chunk(777).Index())
            {
                folder.Append(i < 120 ? "2026-12-21T10" : "2026-12-21T11", chunk, 0);
                string[] recordings = Directory.GetFiles(PathOf("raw"), "*.mc149");
                Assert.InRange(recordings.Sum(path => new FileInfo(path).Length), 1, 40_000);
            }
        }

        string?[] times = [.. Child.RunGateway("decode", PathOf("raw")).Json.Skip(1).Texts("time")];
        Assert.InRange(times.Length, 290, 400);
        Assert.Equal(Enumerable.Range(1000 - times.Length, times.Length).Select(second => Wire.TimeOf(second)), times);
        Assert.Single(Directory.GetFiles(PathOf("raw"), "*T11.mc149"));
        Assert.Equal("mine", File.ReadAllText(PathOf("raw/notes.txt")));
    }

    [Theory]
    [InlineData("1", 0, "2046-08-06T10:15:00.000Z")]
    [InlineData("2", 1, "format version 2")]
    public void Format_1_reads_even_as_a_power_cut_leaves_it_and_a_newer_one_is_refused(
        string version, int exitCode, string said)
    {
        byte[] header = NmeaLine.Of($"PMCREC,{version},2040-01-01");
        byte[] cut = [.. header, .. Wire.Nvmx(0), .. Wire.Nvmx(1)[..10], .. new byte[4096]];
        Result result = Child.RunGateway("decode", Write("cut.mc149.gz", Commands.DecodeTests.Gzip(cut)));

        Assert.Equal(exitCode, result.ExitCode);
        Assert.Contains(said, string.Concat(result.Output) + result.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_folder_that_cannot_be_written_raises_an_alarm_and_positions_flow()
    {
        RunOnline("--passive", "--record", Write("a-file", "") + "/raw");
        Send(Wire.Nvmx(0));

        Assert.Contains("record-failed", User.Wait("mc149/health", "record-failed").Json.Names("alarms"));
        User.Wait("mc149/position");
    }
}
