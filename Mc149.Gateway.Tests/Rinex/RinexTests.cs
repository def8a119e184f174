using System.Globalization;
using System.Text.RegularExpressions;
using Mc149.Gateway.Simulator;

namespace Mc149.Gateway.Tests.Rinex;

public class RinexTests : Scratch
{
    [Theory]
    [InlineData(5, 14, 1, 5)]
    [InlineData(4, 5, 15, 30)]
    public void RTKLIB_solves_all_130_epochs_with_both_systems_and_with_GLONASS_alone(int systems, int satellites, double horizontalMetres, double verticalMetres)
    {
        Convert(File.ReadAllBytes(Needs.Capture("nvmx/tokyo.nvmx")));
        string options = Write("options", $"pos1-navsys={systems}\npos1-tropopt=saas\npos1-ionoopt=brdc\n");
        double[][] solved = [.. Child.Run(Needs.Tool("rnx2rtkp"), "-k", options, "-p", "0", "-m", "13", PathOf("site.obs"), PathOf("site.nav")).Output
            .Where(line => !line.StartsWith('%')).Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[2..7].Select(Number).ToArray())];

        (double Flat, double Up)[] errors = [.. solved.Zip(Payload.Expected("nvmx/tokyo.nvmx"), (got, want) =>
            (double.Hypot((got[0] - want.Number("lat")) * 110_950, (got[1] - want.Number("lon")) * 90_550), Math.Abs(got[2] - want.Number("altHAE"))))];
        TestContext.Current.TestOutputHelper!.WriteLine($"{systems}: at most {errors.Max(error => error.Flat):0.00} m across and {errors.Max(error => error.Up):0.00} m up");
        Assert.Equal((130, satellites), (solved.Length, (int)solved[0][4]));
        Assert.InRange(errors.Max(error => error.Flat), 0, horizontalMetres);
        Assert.InRange(errors.Max(error => error.Up), 0, verticalMetres);
    }

    [Fact]
    public void Range_phase_and_Doppler_have_the_signs_that_RINEX_wants()
    {
        string[] lines = Convert(File.ReadAllBytes(Needs.Capture("nvmx/tokyo.nvmx")));
        double[][] g02 = [.. lines.Where(line => line.StartsWith("G02", StringComparison.Ordinal)).Take(2).Select(line => new[] { 3, 19, 35 }.Select(at => Number(line.Substring(at, 14))).ToArray())];

        Assert.Equal(-g02[0][2], g02[1][1] - g02[0][1], 1.0);
        Assert.Equal(g02[1][0] - g02[0][0], (g02[1][1] - g02[0][1]) * 0.190294, 3.0);
        Assert.All(lines.Concat(File.ReadLines(PathOf("site.nav"))), line => Assert.InRange(line.Length, 3, 80));
        Assert.Contains(lines, line => line.StartsWith("  5 R05  1 R06 -4 R19  3 R20  2 R21  4 ", StringComparison.Ordinal));
        Assert.Equal(17, File.ReadLines(PathOf("site.nav")).Count(line => Regex.IsMatch(line, @"^[GR]\d\d 2011 01 15")));
    }

    [Fact]
    public void A_gap_marks_loss_of_lock_and_an_unresolved_range_is_left_out()
    {
        static byte[] Raw(int satellite, int status) => NvmxOutput.Frame('r', 37, (0, 1, satellite), (8, 1, 40), (11, 6, 4096 * 1000), (17, 4, 7e8), (25, 2, status));
        byte[] both = [.. Raw(1, 7), .. Raw(2, 4)];
        string[] lines = Convert([.. both, .. Wire.Nvmx(0), .. Raw(1, 7), .. Wire.Nvmx(1), .. both, .. Wire.Nvmx(2), .. both, .. Wire.Nvmx(4)]);

        Assert.Equal("> 2026 12 21 10 15 18.0000000  0  2", lines.First(line => line[0] == '>'));
        Assert.Equal("   1", string.Concat(lines.Where(line => line.StartsWith("G01  20985472.060      ", StringComparison.Ordinal)).Select(line => line[33])));
        Assert.Equal(" 11", string.Concat(lines.Where(line => line.StartsWith("G02" + new string(' ', 22) + "1000.000", StringComparison.Ordinal)).Select(line => line[33])));
    }

    [Theory]
    [InlineData(true, "NMEA carries none")]
    [InlineData(false, "none at 20 Hz")]
    public void Without_raw_data_it_says_why_and_leaves_earlier_files_alone(bool nmea, string cause)
    {
        Write("site.obs", "earlier");
        Result result = Child.RunGateway("rinex", Write("capture", nmea ? Wire.Nmea(0) : Wire.Nvmx(0)), "--out", PathOf("site"));

        Assert.Equal(1, result.ExitCode);
        Assert.Contains(cause, result.Errors, StringComparison.Ordinal);
        Assert.Equal(("earlier", 2), (File.ReadAllText(PathOf("site.obs")), Directory.GetFiles(Folder).Length));
    }

    [Fact]
    public void A_terminal_gets_a_progress_bar()
    {
        string command = string.Join(' ', [.. Child.Mc149, "rinex", Needs.Capture("nvmx/tokyo.nvmx"), "--out", PathOf("site")]);

        Assert.Contains(Child.Run(Needs.Tool("script"), "-qec", command, "/dev/null").Output, line => line.EndsWith("#] 100%", StringComparison.Ordinal));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private string[] Convert(byte[] capture)
    {
        Result result = Child.RunGateway("rinex", Write("capture.gz", Commands.DecodeTests.Gzip(capture)), "--out", PathOf("site"), "--week-floor", "2010-01-01");
        Assert.Equal(0, result.ExitCode);
        Assert.DoesNotContain("%", result.Errors, StringComparison.Ordinal);
        return File.ReadAllLines(PathOf("site.obs"));
    }
}
