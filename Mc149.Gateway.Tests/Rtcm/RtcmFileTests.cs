using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;
using Mc149.Gateway.Simulator;
using Mc149.Gateway.Tests.Gnss;
using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Tests.Rtcm;

/// <summary>Our RTCM, as other programs read it.</summary>
public class RtcmFileTests : Scratch
{
    [Theory]
    [InlineData("nvmx/tokyo.nvmx", "7")]
    [InlineData("pair/base.nvmx", "7")]
    [InlineData("pair/rover.nvmx", "4")]
    [InlineData("ranges/canyon.nvmx.gz", "7")]
    [InlineData("ranges/canyon.nvmx.gz", "4")]
    [InlineData("ranges/forest.nvmx.gz", "7")]
    [InlineData("ranges/day.nvmx.gz", "7")]
    [InlineData("ranges/field-test.nvmx.gz", "7")]
    public void Convbin_reads_it_back_to_our_RINEX(string capture, string msm)
    {
        string path = Needs.Capture(capture);
        Child.RunGateway("rinex", path, "--week-floor", "2010-01-01", "--out", PathOf("ours"));
        Dictionary<(string Time, string Satellite), string> ours = Observations("ours.obs");
        ReadBack(Encode(path, "--trust-receiver", "--rtcm-msm", msm), ours.Keys.First().Time);
        Dictionary<(string Time, string Satellite), string> theirs = Observations("theirs.obs");

        Assert.Empty(theirs.Keys.Except(ours.Keys));
        Assert.Empty(ours.Keys.Except(theirs.Keys));
        var seen = new HashSet<string>();
        foreach (((string time, string satellite), string line) in ours)
        {
            string read = theirs[(time, satellite)];
            string both = $"{time}\n{line}\n{read}";
            Assert.True(Math.Abs(Field(line, 0) - Field(read, 0)) <= 0.01, both);
            Assert.True(Math.Abs(Math.IEEERemainder(Field(line, 1) - Field(read, 1), 1)) <= 0.01, both);
            Assert.True(msm == "4" || Math.Abs(Field(line, 2) - Field(read, 2)) <= 0.002, both);

            // convbin marks each satellite's first phase, whatever the lock time.
            Assert.True(seen.Add(satellite) || line[33] == read[33], both);
        }

        Dictionary<string, double[]> orbits = Orbits("ours.nav");
        Assert.Equal(orbits.Keys.Order(), Orbits("theirs.nav").Keys.Order());
        Assert.All(Orbits("theirs.nav"), orbit =>
            Assert.Equal(orbits[orbit.Key], orbit.Value, (a, b) => Math.Abs(a - b) <= 1e-11 * Math.Abs(a)));
    }

    [Theory]
    [InlineData("7")]
    [InlineData("4")]
    public void Gpsdecode_and_pyrtcm_read_every_message(string msm)
    {
        string rtcm =
            Encode(Needs.Capture("pair/base.nvmx"), "--site", "35.134707705,136.977577939,104.853", "--rtcm-msm", msm);
        int[] types = Types(File.ReadAllBytes(rtcm));
        JsonNode[] decoded = Child.Run("sh", "-c", $"{Needs.Tool("gpsdecode")} -j < {rtcm}").Json;

        Assert.Equal($"1005 1008 1019 1020 1033 107{msm} 108{msm} 1230", string.Join(' ', types.Distinct().Order()));
        Assert.Equal(types, decoded.Select(message => (int)message["type"]!));
        Assert.Equal(new LocalFrame(35.134707705, 136.977577939, 104.853).Origin.X, decoded[0].Number("x"), 2e-4);
        string script =
            "import pyrtcm,sys\nfor _,m in pyrtcm.RTCMReader(open(sys.argv[1],'rb'),quitonerror=2): print(m.identity)";
        Result read = Child.Run(Needs.Variable("PYRTCM_PYTHON", "a Python that has pyrtcm"), "-c", script, rtcm);
        Assert.Equal(types.Select(type => $"{type}"), read.Output);
    }

    [Fact]
    public void No_epoch_that_is_withheld_is_served()
    {
        string capture = Needs.Capture("ranges/field-test.nvmx.gz");
        ReadBack(Encode(capture), "2024 09 12 10 20 00");
        string[] served = [.. Observations("theirs.obs").Keys.Select(key => key.Time[..19]).Distinct()];
        string[] Epochs(string fix) => [.. Child.RunGateway("decode", capture).Json.Where(one => one.Text("fix") == fix)
            .Select(one =>
            ((DateTime)one["time"]!).AddSeconds(18).ToString("yyyy MM dd HH mm ss", CultureInfo.InvariantCulture))];

        Assert.NotEmpty(Epochs("suspect"));
        Assert.Empty(served.Intersect(Epochs("suspect")));
        Assert.Empty(Epochs("ok").Except(served));
    }

    // The range grows by so much more than the phase in each second, and at the tenth it steps.
    [Theory]
    [InlineData(0, 299_792.458, 0)]
    [InlineData(0, 5000, 1)]
    [InlineData(60, 0, 1)]
    public void A_phase_that_leaves_its_field_is_brought_back_and_marked_unless_the_clock_stepped(
        double metresPerSecond, double stepMetres, int losses)
    {
        IEnumerable<byte[]> frames = new Tampering("pair/base.nvmx").Epochs.Take(20).SelectMany((epoch, second) =>
        {
            double metres = (second * metresPerSecond) + (second < 10 ? 0 : stepMetres);
            return epoch.Select(frame => Tampering.Lengthen(second < 10 ? frame : Earlier(frame), metres));
        });

        // A clock that steps ahead also measures so much earlier.
        byte[] Earlier(byte[] frame) => frame[4] == 'r'
            ? Tampering.Add(frame, 11, 6, 4096e-4 * Tampering.VectorIn(frame, 21).X * stepMetres / 299_792_458)
            : frame;

        ReadBack(Encode(Write("made", Wire.Join(frames)), "--trust-receiver"), "2024 06 24 08 20 00");
        string[] lines =
            [.. Observations("theirs.obs").Where(one => one.Key.Satellite == "G05").Select(one => one.Value)];

        Assert.Equal((20, losses), (lines.Length, lines.Skip(1).Count(line => line[33] == '1')));
    }

    [Theory]
    [InlineData("55.8064,37.5418,172", 3)]
    [InlineData("55.8064,37.5418", 30)]
    public void At_10_Hz_a_base_sends_whole_seconds_and_a_rover_every_epoch(string site, int epochs)
    {
        var bytes = new ArrayBufferWriter<byte>();
        for (int tenth = 3; tenth < 33; tenth++)
        {
            NvmxOutput.WriteEpoch(bytes, Wire.At(tenth / 10.0, withSky: true), withSatellites: true, withRanges: true);
        }

        string rtcm = Encode(Write("fast", bytes.WrittenSpan.ToArray()), "--site", site, "--trust-receiver");

        Assert.Equal(epochs, Types(File.ReadAllBytes(rtcm)).Count(type => type == 1077));
    }

    internal static int[] Types(byte[] frames)
    {
        var types = new List<int>();
        for (int at = 0; at + 5 < frames.Length; at += 6 + (frames[at + 1] << 8) + frames[at + 2])
        {
            types.Add((frames[at + 3] << 4) | (frames[at + 4] >> 4));
        }

        return [.. types];
    }

    private static double Number(string text) =>
        text.Trim() == "" ? 0 : double.Parse(text.Replace('D', 'E'), CultureInfo.InvariantCulture);

    private static double Field(string line, int index) => Number(line.Substring(3 + (16 * index), 14));

    private string Encode(string capture, params string[] flags)
    {
        string[] decode =
            [.. Child.Mc149, "decode", "--format", "rtcm3", "--week-floor", "2010-01-01", capture, .. flags];
        Result result = Child.Run(["sh", "-c", $"\"$@\" > {PathOf("out.rtcm3")}", "sh", .. decode]);
        Assert.True(result.ExitCode == 0, result.Errors);
        return PathOf("out.rtcm3");
    }

    private void ReadBack(string rtcm, string start) => Child.Run(
        Needs.Tool("convbin"), "-tr", start[..10].Replace(' ', '/'), start[11..19].Replace(' ', ':'), "-od", "-ro",
            "-EPHALL",
        "-o", PathOf("theirs.obs"), "-n", PathOf("theirs.nav"), rtcm);

    private string[] Body(string name) => [.. File.ReadLines(PathOf(name))
        .SkipWhile(line => !line.Contains("END OF HEADER", StringComparison.Ordinal)).Skip(1)];

    // Those that have a range.
    private Dictionary<(string Time, string Satellite), string> Observations(string name)
    {
        string time = "";
        var all = new Dictionary<(string, string), string>();
        foreach (string line in Body(name).Select(line => line.PadRight(70)))
        {
            if (line[0] == '>')
            {
                time = line[2..19] + (line[19] == ' ' ? "0" : line[19..20]) + line[20..29];
            }
            else if (Field(line, 0) > 0)
            {
                all[(time, line[..3])] = line;
            }
        }

        return all;
    }

    // By satellite, time and clock; without the times of sending and GPS's fit interval.
    private Dictionary<string, double[]> Orbits(string name)
    {
        var all = new Dictionary<string, double[]>();
        foreach (string record in Regex.Split(string.Join('\n', Body(name)), @"\n(?=\S)"))
        {
            double[] values =
                [.. Regex.Matches(record, @"-?\d?\.\d+[DE][+-]\d\d").Select(value => Number(value.Value))];
            all[$"{record[..23]} {values[0]:e8} {values[4]:e8}"] =
                record[0] == 'G' ? values[..27] : [.. values[..2], .. values[3..]];
        }

        return all;
    }
}
