using System.Globalization;
using System.IO.Compression;
using System.Text.RegularExpressions;
using Mc149.Gateway.Local.Nmea;

namespace Mc149.Gateway.Tests.Commands;

public class DecodeTests : Scratch
{
    private static readonly string Log = Encoding.ASCII.GetString(Wire.NmeaSeconds(5));

    [Theory]
    [InlineData("nvmx/tokyo.nvmx")]
    [InlineData("nvmx/tokyo.nmea")]
    public void Tokyo_gives_its_130_positions(string capture)
    {
        Result result = Child.RunGateway("decode", Needs.Capture(capture), "--week-floor", "2010-01-01");

        Payload.AssertIsTokyo(capture, result.Json);
        Assert.Contains("130 epochs, 130 with a fix", result.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Both_protocols_show_the_same_sky_over_Tokyo()
    {
        string[] usedInNvmx = UsedInEachSky("nvmx/tokyo.nvmx");
        string[] usedInNmea = UsedInEachSky("nvmx/tokyo.nmea");

        Assert.Equal("G02 G04 G10 G11 G13 G17 G20 G23 G28 R05 R06 R19 R20 R21", usedInNvmx[0]);
        Assert.Equal(usedInNvmx, usedInNmea);

        static string[] UsedInEachSky(string capture) =>
            [.. Child.RunGateway("decode", "--sky", Needs.Capture(capture)).Json.Select(UsedIds)];

        static string UsedIds(JsonNode sky)
        {
            IEnumerable<JsonNode?> used = sky["sats"]!.AsArray().Where(one => (bool)one!["used"]!);
            return string.Join(' ', used.Select(one => one!.Text("id")).Order());
        }
    }

    [Theory]
    [InlineData("bu353-glonass")]
    [InlineData("ch-4711")]
    [InlineData("nl2008u")]
    [InlineData("sirfstarv-nmea")]
    [InlineData("sl869")]
    [InlineData("ublox-zed-f9p-nmea")]
    public void Other_makers_logs_give_the_fixes_that_gpsd_finds(string name)
    {
        byte[] log = File.ReadAllBytes(Needs.Capture($"nmea/{name}.nmea"));
        JsonNode[] expected = Payload.Expected($"nmea/{name}.nmea");
        var live = new CoreRig();
        live.Receive(log);
        live.Wait(1);

        foreach (JsonNode[] positions in new[] { Wire.Positions(log), live.Positions })
        {
            JsonNode[] fixes = [.. positions.Where(position => position.Text("fix") == "ok")];
            Assert.InRange(fixes.Length, expected.Length, expected.Length + 1);
            foreach (JsonNode want in expected)
            {
                JsonNode got = Assert.Single(fixes, fix => fix.Text("time") == want.Text("time"));
                Assert.Equal(want.Number("lat"), got.Number("lat"), 1e-7);
                Assert.Equal(want.Number("lon"), got.Number("lon"), 1e-7);
            }
        }
    }

    [Fact]
    public void Frames_shows_every_frame_with_its_fields()
    {
        string[] captures = [Needs.Capture("nvmx/tokyo.nvmx"), Needs.Capture("nvmx/tokyo.nmea")];
        JsonNode[] frames = Child.RunGateway(["decode", "--frames", .. captures]).Json;
        JsonNode First(string type) => frames.First(frame => frame.Text("type") == type);
        static double Radius(JsonNode frame, params string[] axes) =>
            Math.Sqrt(axes.Select(frame.Number).Sum(length => Math.Pow(length, 2)));

        Assert.Equal(3065 + 1560, frames.Length);
        Assert.Equal(6_370_964, Radius(First("x"), "x", "y", "z"), 50.0);
        Assert.Equal(25_510, Radius(First("e"), "xKm", "yKm", "zKm"), 100.0);
        Assert.Equal(5153.7, First("i").Number("sqrtA"), 0.5);
        Assert.Equal("low-elevation", First("s").Text("reason"));
        Assert.Equal("37.5", First("GGA").Text("geoidSep"));
        Assert.Equal("1.3", First("GSA").Text("vdop"));
        Assert.Equal("2011-01-15", First("ZDA").Text("date"));
        Assert.Equal("0.028", First("VTG").Text("kmh"));
    }

    [Theory]
    [InlineData("LF")]
    [InlineData("CR")]
    [InlineData("byte order mark")]
    [InlineData("UTF-16")]
    [InlineData("UTF-16 big-endian, unmarked")]
    [InlineData("UTF-32")]
    [InlineData("banner")]
    [InlineData("time stamps")]
    [InlineData("lower-case checksums")]
    [InlineData("no last line end")]
    [InlineData("gzip")]
    public void A_log_as_people_save_it_gives_the_same_positions(string way)
    {
        byte[] saved = way switch
        {
            "UTF-16" => Encoding.Unicode.GetBytes("\uFEFF" + Log),
            "UTF-16 big-endian, unmarked" => Encoding.BigEndianUnicode.GetBytes(Log),
            "UTF-32" => Encoding.UTF32.GetBytes("\uFEFF" + Log),
            "gzip" => Gzip(Encoding.ASCII.GetBytes(Log)),
            _ => Encoding.UTF8.GetBytes(way switch
            {
                "LF" => Log.ReplaceLineEndings("\n"),
                "CR" => Log.ReplaceLineEndings("\r"),
                "byte order mark" => "\uFEFF" + Log,
                "banner" => "=~=~= PuTTY log, журнал за 5$ =~=~=\r\n\r\nuser@pi:~$ cat /dev/ttyUSB0\r\n" + Log,
                "time stamps" => Log.Replace("$", "[2026-12-21 10:15:00.123] $", StringComparison.Ordinal),
                "lower-case checksums" => Regex.Replace(Log, @"\*..", match => match.Value.ToLowerInvariant()),
                _ => Log.TrimEnd(),
            }),
        };

        Assert.Equal(Clean(), Child.RunGateway("decode", Write("log", saved)).Output);
    }

    [Theory]
    [InlineData("ru_RU.UTF-8")]
    [InlineData("de_DE.UTF-8")]
    public void The_locale_changes_no_byte(string locale)
    {
        Result result = Child.Run([$"LC_ALL={locale}", .. Child.Mc149, "decode", Write("log", Log)]);

        Assert.Equal(Clean(), result.Output);
    }

    [Theory]
    [InlineData("missing", "no such file")]
    [InlineData("empty", "is empty")]
    [InlineData("prose", "not a capture")]
    [InlineData("wrong baud rate", "230400")]
    [InlineData("no checksums", "no checksum")]
    [InlineData("no positions", "no positions")]
    public void When_nothing_decodes_the_cause_is_named(string kind, string cause)
    {
        Result result = Child.RunGateway("decode", kind switch
        {
            "missing" => PathOf("log"),
            "empty" => Write("log", ""),
            "prose" => Write("log", "Dear all,\nдо свидания.\n"),
            "wrong baud rate" => Write("log", new Random(1).GetItems<byte>([0x00, 0x80, 0xF8, 0x78, 0xFE, 0x1E], 5000)),
            "no checksums" => Write("log", Regex.Replace(Log, @"\*..", "")),
            _ => Write("log", NmeaLine.Of("GPTXT,01,01,02,hello")),
        });

        Assert.Equal((1, 0), (result.ExitCode, result.Output.Length));
        Assert.Matches($"^mc149: [^\n]*{cause}[^\n]*$", result.Errors);
    }

    [Fact]
    public void A_cut_gzip_file_gives_what_it_holds_and_says_so()
    {
        byte[] whole = Gzip(Wire.NvmxSeconds(3000));
        Result result = Child.RunGateway("decode", Write("log.gz", whole[..(whole.Length / 2)]));

        Assert.Equal(1, result.ExitCode);
        Assert.InRange(result.Output.Length, 1400, 1600);
        Assert.Contains("cut short", result.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0, 200)]
    [InlineData(512, 100)]
    public void What_follows_gzip_data_is_read_or_named(int zeros, int epochs)
    {
        static byte[] Half(int from) => Gzip(Wire.Join(Enumerable.Range(from, 100).Select(at => Wire.Nvmx(at))));
        byte[] joined = [.. Half(1), .. new byte[zeros], .. Half(101)];
        Result result = Child.RunGateway("decode", Write("log.gz", joined));

        Assert.Equal((0, epochs), (result.ExitCode, result.Output.Length));
        Assert.Equal(zeros > 0, result.Errors.Contains("other bytes follow its gzip", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("unknown flag '--password'. See mc149 run --help.", "run", "--password", "secret")]
    [InlineData("unknown flag '--password'. See mc149 run --help.", "run", "--password=secret")]
    [InlineData("unknown command 'decod'. See mc149 --help.", "decod", "log")]
    public void An_unknown_word_is_named_and_what_follows_is_not(string message, params string[] words) =>
        Assert.Equal("mc149: " + message, Child.RunGateway(words).Errors.Trim());

    [Fact]
    public void A_pipe_is_decoded_as_it_comes_and_not_held_until_its_end()
    {
        using var decode = Child.Gateway("decode", "-");

        decode.Input.Write(Wire.NmeaSeconds(1000));
        decode.Input.Flush();

        Assert.Contains("\"fix\":\"ok\"", decode.WaitForOutput(Wire.TimeOf(998)), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData]
    [InlineData("decode")]
    [InlineData("decode", "x", "--skye")]
    [InlineData("decode", "x", "--week-floor", "01/02/2010")]
    [InlineData("decode", "x", "--sky", "--frames")]
    [InlineData("run", "--id", "a/b")]
    [InlineData("run", "--interval", "-1")]
    [InlineData("run", "--pps", "gpio:0")]
    [InlineData("run", "--broker", "http://127.0.0.1")]
    [InlineData("simulate")]
    public void Bad_usage_exits_2_with_one_line(params string[] arguments)
    {
        Result result = Child.RunGateway(arguments);

        Assert.Equal(2, result.ExitCode);
        Assert.Matches("^mc149: [^\n]+$", result.Errors);
    }

    [Fact]
    public void Csv_and_GeoJson_carry_the_payloads_values()
    {
        string path = Write("a \"<log>\"", [.. Wire.Nvmx(1), .. Wire.Nvmx(Wire.At(2) with { HasFix = false })]);
        JsonNode position = Wire.Positions(Wire.Nvmx(1))[0];
        string[] rows = Child.RunGateway("decode", path, "--format", "csv").Output;
        string[][] csv = [.. rows.Select(row => row.Split(','))];
        JsonNode map = JsonNode.Parse(string.Concat(Child.RunGateway("decode", path, "--format", "geojson").Output))!;

        Assert.Equal(csv[0].Select(key => position.Text(key) ?? ""), csv[1]);
        Assert.Equal([Wire.TimeOf(2), "none", ""], csv[2][..3]);
        Assert.Equal(path, map.Text("name"));
        JsonNode point = Assert.Single(map["features"]!.AsArray())!["geometry"]!;
        Assert.Equal(new[] { "lon", "lat", "altHAE" }.Select(position.Text), point.Names("coordinates"));
    }

    [Fact]
    public void Gpsbabel_reads_the_GPX()
    {
        string capture = Write("<a&b>", File.ReadAllBytes(Needs.Capture("nvmx/tokyo.nmea")));
        string[] track = Child.RunGateway("decode", capture, "--format", "gpx").Output;
        string gpx = Write("track.gpx", string.Join('\n', track));
        string gpsbabel = Needs.Tool("gpsbabel");
        string[] rows = Child.Run(gpsbabel, "-t", "-i", "gpx", "-f", gpx, "-o", "unicsv,utc=0", "-F", "-").Output;

        Assert.Equal(131, rows.Length);
        Assert.Equal(35.666526, double.Parse(rows[1].Split(',')[1], CultureInfo.InvariantCulture), 1e-6);
        Assert.EndsWith("2011/01/15,02:26:28", rows[1], StringComparison.Ordinal);
    }

    internal static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    private static IEnumerable<string> Clean() =>
        Enumerable.Range(0, 5).Select(second => Wire.Positions(Wire.Nmea(second))[0].ToJsonString());
}
