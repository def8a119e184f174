using System.Globalization;
using System.Text.RegularExpressions;

namespace Mc149.Gateway.Tests.Rinex;

public class RinexTests : Scratch
{
    [Theory]
    [InlineData(5, 14, 1, 5)]
    [InlineData(4, 5, 15, 30)]
    public void RTKLIB_solves_all_130_epochs_with_both_systems_and_with_GLONASS_alone(
        int systems, int satellites, double horizontalMetres, double verticalMetres)
    {
        Convert(File.ReadAllBytes(Needs.Capture("nvmx/tokyo.nvmx")));
        string options = Write("options", $"pos1-navsys={systems}\npos1-tropopt=saas\npos1-ionoopt=brdc\n");
        string[] files = [PathOf("site.obs"), PathOf("site.nav")];
        Result printed = Child.Run([Needs.Tool("rnx2rtkp"), "-k", options, "-p", "0", "-m", "13", .. files]);
        Solution[] solved = Solution.AllIn(printed);

        (double Flat, double Up)[] errors = [.. solved.Zip(Payload.Expected("nvmx/tokyo.nvmx"), MetresOffInTokyo)];
        double flatMetres = errors.Max(error => error.Flat);
        double upMetres = errors.Max(error => error.Up);
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"{systems}: at most {flatMetres:0.00} m across and {upMetres:0.00} m up");
        Assert.Equal((130, satellites), (solved.Length, (int)solved[0].Satellites));
        Assert.InRange(flatMetres, 0, horizontalMetres);
        Assert.InRange(upMetres, 0, verticalMetres);
    }

    [Fact]
    public void Range_phase_and_Doppler_have_the_signs_that_RINEX_wants()
    {
        const double WavelengthMetres = 0.190294;
        string[] lines = Convert(File.ReadAllBytes(Needs.Capture("nvmx/tokyo.nvmx")));
        string[] navigation = File.ReadAllLines(PathOf("site.nav"));
        string[] g02 = Starting("G02", lines);
        Observation first = Observation.Parse(g02[0]);
        Observation second = Observation.Parse(g02[1]);
        double gainedCycles = second.PhaseCycles - first.PhaseCycles;

        Assert.Equal(-first.DopplerHz, gainedCycles, 1.0);
        Assert.Equal(second.RangeMetres - first.RangeMetres, gainedCycles * WavelengthMetres, 3.0);
        Assert.All(lines.Concat(navigation), line => Assert.InRange(line.Length, 3, 80));
        Assert.NotEmpty(Starting("  5 R05  1 R06 -4 R19  3 R20  2 R21  4 ", lines));
        Assert.Equal(17, navigation.Count(line => Regex.IsMatch(line, @"^[GR]\d\d 2011 01 15")));
    }

    [Fact]
    public void A_phase_that_nothing_vouches_for_is_marked_and_an_unresolved_range_is_left_out()
    {
        byte[] one = RawFrame.Of(satellite: 1, status: 7);
        byte[] both = [.. one, .. RawFrame.Of(satellite: 2, status: 4)];
        string[] lines = Convert(
            Wire.Join([both, Wire.Nvmx(0), one, Wire.Nvmx(1), both, Wire.Nvmx(2), both, Wire.Nvmx(4)]));
        string LossOfLockMarks(string start) => string.Concat(Starting(start, lines).Select(line => line[33]));

        Assert.Equal("> 2026 12 21 10 15 18.0000000  0  2", lines.First(line => line[0] == '>'));
        Assert.Equal(" 111", LossOfLockMarks("G01  20985472.060      "));
        Assert.Equal(" 11", LossOfLockMarks("G02" + new string(' ', 22) + "1000.000"));
    }

    [Theory]
    [InlineData(true, "NMEA carries none")]
    [InlineData(false, "none at 20 Hz")]
    public void Without_raw_data_it_says_why_and_leaves_earlier_files_alone(bool nmea, string cause)
    {
        Write("site.obs", "earlier");
        string capture = Write("capture", nmea ? Wire.Nmea(0) : Wire.Nvmx(0));
        Result result = Child.RunGateway("rinex", capture, "--out", PathOf("site"));

        Assert.Equal(1, result.ExitCode);
        Assert.Contains(cause, result.Errors, StringComparison.Ordinal);
        Assert.Equal(("earlier", 2), (File.ReadAllText(PathOf("site.obs")), Directory.GetFiles(Folder).Length));
    }

    [Fact]
    public void A_terminal_gets_a_progress_bar()
    {
        string[] words = [.. Child.Mc149, "rinex", Needs.Capture("nvmx/tokyo.nvmx"), "--out", PathOf("site")];
        string[] screen = Child.Run(Needs.Tool("script"), "-qec", string.Join(' ', words), "/dev/null").Output;

        Assert.Contains(screen, line => line.EndsWith("#] 100%", StringComparison.Ordinal));
    }

    [Fact]
    public void Stopped_on_an_endless_pipe_it_writes_what_was_read_and_leaves_nothing_else()
    {
        Directory.CreateDirectory(PathOf("out"));
        using Child rinex = Child.Gateway("rinex", "-", "--out", PathOf("out/x"));
        rinex.Input.Write(File.ReadAllBytes(Needs.Capture("pair/base.nvmx")));
        rinex.Input.Write(new byte[200_000]);

        Assert.Equal(0, rinex.Stop().ExitCode);
        Assert.Equal(["x.nav", "x.obs"], Directory.GetFiles(PathOf("out")).Select(Path.GetFileName).Order());
        Assert.Equal(300, File.ReadLines(PathOf("out/x.obs")).Count(line => line.StartsWith('>')));
    }

    private static (double Flat, double Up) MetresOffInTokyo(Solution got, JsonNode want)
    {
        double northMetres = (got.LatitudeDegrees - want.Number("lat")) * 110_950;
        double eastMetres = (got.LongitudeDegrees - want.Number("lon")) * 90_550;
        return (double.Hypot(northMetres, eastMetres), Math.Abs(got.HeightMetres - want.Number("altHAE")));
    }

    private static string[] Starting(string start, string[] lines) =>
        [.. lines.Where(line => line.StartsWith(start, StringComparison.Ordinal))];

    private string[] Convert(byte[] capture)
    {
        string path = Write("capture.gz", Commands.DecodeTests.Gzip(capture));
        Result result = Child.RunGateway("rinex", path, "--out", PathOf("site"), "--week-floor", "2010-01-01");
        Assert.Equal(0, result.ExitCode);
        Assert.DoesNotContain("%", result.Errors, StringComparison.Ordinal);
        return File.ReadAllLines(PathOf("site.obs"));
    }

    private sealed record Observation(double RangeMetres, double PhaseCycles, double DopplerHz)
    {
        public static Observation Parse(string line)
        {
            double FieldAt(int column) => double.Parse(line.AsSpan(column, 14), CultureInfo.InvariantCulture);
            return new Observation(FieldAt(3), FieldAt(19), FieldAt(35));
        }
    }
}
