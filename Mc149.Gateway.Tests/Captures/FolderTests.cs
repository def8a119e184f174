using Mc149.Gateway.Tests.Commands;

namespace Mc149.Gateway.Tests.Captures;

public class FolderTests : Scratch
{
    private static readonly byte[] Minute = Wire.NmeaSeconds(60);

    [Theory]
    [InlineData("log.2", "log.1", "log")]
    [InlineData("part9", "part10", "part1")]
    [InlineData("sat/z", "sun/deep/er/a", "mon/a")]
    public void A_folder_is_read_to_any_depth_in_order_of_time_and_its_files_may_end_anywhere(params string[] names)
    {
        byte[][] parts = [.. Minute.Chunk((Minute.Length / 3) + 7)];
        parts[1] = DecodeTests.Gzip(parts[1]);
        foreach ((int i, string name) in names.Index())
        {
            Write("in/" + name, parts[i]);
        }

        string[] whole = Child.RunGateway("decode", Write("whole", Minute)).Output;

        Assert.Equal(whole, Child.RunGateway("decode", PathOf("in")).Output);
    }

    [Fact]
    public void Files_without_dates_are_ordered_by_the_clock_across_midnight()
    {
        Write("in/log", Wire.Lines(Gga("000001"), Gga("000002")));
        Write("in/log.1", Wire.Lines(Gga("235959"), Gga("000000")));
        Write("in/log.2", Wire.Lines(Gga("235957"), Gga("235958")));
        JsonNode[] positions = Child.RunGateway("decode", PathOf("in"), "--date", "2026-09-14").Json;

        Assert.Equal(
            ["14T23:59:57", "14T23:59:58", "14T23:59:59", "15T00:00:00", "15T00:00:01", "15T00:00:02"],
            positions.Select(position => position.Text("time")![8..19]));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3000)]
    public void The_date_is_not_carried_to_a_later_file_however_late_that_tells_its_time(int timelessEpochs)
    {
        Write("in/a", Wire.Lines(Gga("100000"), Gga("100001")));
        Write("in/b", Wire.Lines([.. Enumerable.Repeat("GPGGA,,,,,,0,00,,,M,,M,,", timelessEpochs), Gga("120000")]));
        JsonNode last = Child.RunGateway("decode", PathOf("in"), "--date", "2026-09-14").Json[^1];

        Assert.Equal(("ok", null), (last.Text("fix"), last.Text("time")));
    }

    [Fact]
    public void A_file_without_a_fix_takes_its_place_by_the_time_that_it_gives()
    {
        Write("in/log.2", Wire.Lines(Rmc("101500", "140926")));
        Write("in/log.1", Wire.Lines("GPRMC,101501,V,,,,,,,140926,,,N"));
        Write("in/log", Wire.Lines(Rmc("101502", "140926")));

        Assert.Equal(["ok", "none", "ok"], Child.RunGateway("decode", PathOf("in")).Json.Texts("fix"));
    }

    [Fact]
    public void A_file_that_cannot_be_read_fails_the_run_once_the_others_are_read()
    {
        Write("in/log", Minute);
        File.CreateSymbolicLink(PathOf("in/unreadable"), "/proc/self/mem");

        Result result = Child.RunGateway("decode", PathOf("in"));

        Assert.Equal((1, 60), (result.ExitCode, result.Output.Length));
        Assert.Contains($"cannot read {PathOf("in/unreadable")}", result.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Every_file_that_is_passed_over_is_named_with_the_reason()
    {
        string log = Write("in/log", Minute);
        Write("in/notes.txt", "Mast 7, north side.\n");
        Write("in/empty", "");
        Write("in/old log.xz", [0xFD, .. "7zXZ\0"u8, .. new byte[400]]);
        Write("in/b.zst", [0x28, 0xB5, 0x2F, 0xFD, 1]);
        File.CreateSymbolicLink(PathOf("in/nowhere"), "missing");
        File.CreateSymbolicLink(PathOf("in/newest"), log);
        Directory.CreateSymbolicLink(PathOf("in/loop"), PathOf("in"));
        Child.Run(Needs.Tool("mkfifo"), PathOf("in/pipe"));
        Result result = Child.RunGateway("decode", PathOf("in"));

        Assert.Equal((0, 60), (result.ExitCode, result.Output.Length));
        string[] expected =
        [
            "notes.txt is text", "empty is empty",
            $"xz -dk '{PathOf("in/old log.xz")}'", $"zstd -d {PathOf("in/b.zst")}", "nowhere cannot be reached",
            "newest is a second name", "loop is a second name", "pipe is a device", "8 files passed over",
        ];
        Assert.All(expected, words => Assert.Contains(words, result.Errors, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("081500", "081501")]
    [InlineData("170002", "170003")]
    public void A_file_does_not_take_the_date_of_the_one_before(string first, string second)
    {
        string a = Write("a", Wire.Lines(Rmc("165959", "140926"), Rmc("170000", "140926")));
        string b = Write("b", Wire.Lines(Gga(first), Rmc(second, "200926"), Rmc($"{second}.5", "200926")));
        JsonNode[] positions = Child.RunGateway("decode", a, b).Json;

        Assert.Equal(["14", "14", "20", "20", "20"], positions.Select(position => position.Text("time")![8..10]));
    }

    [Theory]
    [InlineData]
    [InlineData("--tolerance", "10")]
    public void A_nights_gap_begins_a_new_segment_and_a_long_rest_does_not(params string[] flags)
    {
        IEnumerable<string> evening = Enumerable.Range(0, 50).Select(minute => Rmc($"17{minute:00}00", "140926"));
        string log = Write("log", Wire.Lines([.. evening, Rmc("081500", "150926"), Rmc("081501", "150926")]));
        string gpx = string.Concat(Child.RunGateway(["decode", log, "--format", "gpx", .. flags]).Output);
        string[] segments = gpx.Split("<trkseg>")[1..];

        Assert.Equal(2, segments.Length);
        Assert.Contains("T17:49:00", segments[0], StringComparison.Ordinal);
        Assert.Contains("T08:15:00", segments[1], StringComparison.Ordinal);
    }

    [Fact]
    public void A_log_without_dates_gets_a_warning_that_names_the_flag()
    {
        string log = Write("log", Wire.Lines(Gga("101500"), "GPGLL,P,101501,A,A"));
        Result dated = Child.RunGateway("decode", log, "--date", "2026-09-14");

        Assert.Matches("2 fixes have no time.*--date", Child.RunGateway("decode", log).Errors);
        Assert.Equal(["2026-09-14T10:15:00.000Z", "2026-09-14T10:15:01.000Z"], dated.Json.Texts("time"));
        Assert.DoesNotContain("--date", dated.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--date", "2026-09-14", "2026-09-14", "1 epochs")]
    [InlineData("--week-floor", "2020-01-01", "2007-01-29", "--week-floor is for NVMX")]
    [InlineData("--date", "2016-01-01", "2007-01-29", "starts on 2007-01-29 by its own dates")]
    public void A_rollover_is_corrected_by_the_date_alone(string flag, string value, string day, string said)
    {
        Result result = Child.RunGateway("decode", Write("log", Wire.Lines(Rmc("101500.00", "290107"))), flag, value);

        Assert.Equal(day, Assert.Single(result.Json).Text("time")![..10]);
        Assert.Contains(said, result.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void The_date_serves_NVMX_too()
    {
        Result result = Child.RunGateway("decode", Needs.Capture("nvmx/tokyo.nvmx"), "--date", "2011-01-15");

        Payload.AssertIsTokyo("nvmx/tokyo.nvmx", result.Json);
    }

    private static string Gga(string time) => $"GPGGA,{time},P,1,08,1.0,431.0,M,47.3,M,,";

    private static string Rmc(string time, string date) => $"GPRMC,{time},A,P,0.0,90.0,{date},,,A";
}
