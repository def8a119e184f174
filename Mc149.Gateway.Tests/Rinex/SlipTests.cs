using System.Globalization;
using Mc149.Gateway.Tests.Gnss;
using Mc149.Gnss.Checks;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Slips;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Framing;

namespace Mc149.Gateway.Tests.Rinex;

/// <summary>Slips in real phases, and what RTKLIB makes of our marks.</summary>
public class SlipTests : Scratch
{
    private static List<byte[][]> Rover => field ??= new Tampering("pair/rover.nvmx").Epochs;

    // Those that stay well above the horizon.
    private static int[] High => field ??=
        [.. Rover[0].Where(frame => frame[4] == 'r' && frame[10] > 45).Select(frame => (int)frame[5])];

    [Fact]
    public void Just_the_satellites_that_slip_are_marked_also_across_gaps() => Property.Holds(30, random =>
    {
        List<byte[][]> epochs = [.. Rover.Take(40)];
        int at = random.Next(20, 35);
        int[] shuffled = [.. High];
        random.Shuffle(shuffled);
        int[] slipped = shuffled[..random.Next(4)];
        foreach (int satellite in slipped)
        {
            Slip(epochs, at, satellite, random.GetItems([-0.5, 0.5, 1, -3, 1000.5], 1)[0]);
        }

        // One satellite, or all, is missing just before.
        int gap = random.Next(6);
        int missing = random.GetItems([shuffled[0], shuffled[^1], 0], 1)[0];
        for (int i = at - gap; i < at; i++)
        {
            epochs[i] = [.. epochs[i].Where(frame => frame[4] != 'r' || (missing != 0 && frame[5] != missing))];
        }

        List<(int Epoch, int Satellite)> marks = Marks(epochs).FindAll(mark => High.Contains(mark.Satellite));
        Assert.All(slipped, satellite => Assert.True(marks.Remove((at, satellite))));

        // A GLONASS satellite's clock may wander by a quarter of a cycle in some seconds.
        Assert.True(marks is [] || (gap > 0 && marks is [{ Satellite: > 32 }]), string.Join(' ', marks));
    });

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0.5, 2)]
    public void Many_slips_at_once_seldom_pass_for_a_change_of_place(double cycles, int mostMissedOf100)
    {
        Assert.InRange(Enumerable.Range(0, 100).Count(seed => IsAnyMissed(new Random(seed))), 0, mostMissedOf100);

        bool IsAnyMissed(Random random)
        {
            List<byte[][]> epochs = [.. Rover.Take(22)];
            int[] shuffled = [.. High];
            random.Shuffle(shuffled);
            int[] slipped = shuffled[..random.Next(4, 7)];
            foreach (int satellite in slipped)
            {
                Slip(epochs, 20, satellite, random.GetItems([-cycles, cycles], 1)[0]);
            }

            return slipped.Except(Marks(epochs).Where(mark => mark.Epoch == 20).Select(mark => mark.Satellite)).Any();
        }
    }

    [Theory]
    [InlineData(4, 0, 4)]
    [InlineData(6, 1, 6)]
    public void Where_too_few_can_tell_which_has_slipped_all_are_marked(int satellites, double cycles, int marks)
    {
        int[] kept = [.. High.Order().Take(satellites)];
        List<byte[][]> epochs =
            [.. Rover.Take(10).Select(epoch => epoch.Where(one => one[4] != 'r' || kept.Contains(one[5])).ToArray())];
        Slip(epochs, 5, kept[0], cycles);

        Assert.Equal(marks, Marks(epochs).Count(mark => mark.Epoch == 5));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.5)]
    public void The_clean_pair_with_slips_put_in_is_fixed_as_often_and_as_well(double unitCycles)
    {
        var random = new Random(149);
        List<byte[][]> epochs = [.. Rover];
        for (int at = 20; at < 300; at += 20)
        {
            Slip(epochs, at, random.GetItems([.. High.Order()], 1)[0], unitCycles * random.Next(1, 9));
        }

        string rover = Write("slipped", Wire.Join(epochs.SelectMany(epoch => epoch)));
        string[][] solved = Solve(rover, Needs.Capture("pair/base.nvmx"), ["35.134707705", "136.977577939", "104.853"]);

        int right = solved.Count(row => row[5] == "1" && Metres(row, "35.13469901", "136.97757549") < 0.02);
        Assert.InRange(right, 286, 301);
    }

    [Theory]
    [InlineData("cheap-rest", 781, 0.02)]
    [InlineData("cheap-walk", 0, 0.6)]
    public void Two_cheap_receivers_give_what_their_own_files_give(string pair, int leastFixed, double medianMetres)
    {
        string[][] lines = [.. Encoding.UTF8.GetString(Replayed.Bytes($"pair/{pair}-truth.txt.gz")).Trim().Split('\n')
            .Select(line => line.Split(' '))];
        Dictionary<double, string[]> truth = lines[1..].ToDictionary(row => Number(row[0]));

        string[][] solved = Solve(
            Needs.Capture($"pair/{pair}-rover.nvmx.gz"), Needs.Capture($"pair/{pair}-base.nvmx.gz"), lines[0][5..8]);

        double[] errors =
        [
            .. solved.Select(row => (Row: row, Truth: truth.GetValueOrDefault(Math.Round(Number(row[1])) % 86_400)))
                .Where(one => one.Truth != null).Select(one => Metres(one.Row, one.Truth![1], one.Truth[2])).Order(),
        ];
        Assert.InRange(solved.Count(row => row[5] == "1"), leastFixed, solved.Length);
        Assert.InRange(errors[errors.Length / 2], 0, medianMetres);
    }

    private static double Number(string text) => double.Parse(text.TrimEnd('.'), CultureInfo.InvariantCulture);

    private static double Metres(string[] row, string latitude, string longitude) =>
        (new LocalFrame(Number(row[2]), Number(row[3]), 0).Origin
            - new LocalFrame(Number(latitude), Number(longitude), 0).Origin).Length;

    private static void Slip(List<byte[][]> epochs, int at, int satellite, double cycles)
    {
        for (int i = at; i < epochs.Count; i++)
        {
            epochs[i] = Array.ConvertAll(epochs[i], frame =>
                frame[4] == 'r' && frame[5] == satellite ? Tampering.Add(frame, 11, 6, 4096 * cycles) : frame);
        }
    }

    private static List<(int Epoch, int Satellite)> Marks(List<byte[][]> epochs)
    {
        var ranges = new RangeExaminer();
        var detector = new SlipDetector(ranges.Ephemerides);
        var marks = new List<(int, int)>();
        int index = 0;
        var decoder = new CaptureDecoder((_, _, _) => Take(), null, new DecoderOptions { Evidence = ranges });
        byte[] bytes = Wire.Join(epochs.SelectMany(epoch => epoch));
        new Framer(decoder).Feed(bytes, 0, bytes.Length);
        return marks;

        void Take()
        {
            ulong slips = ranges.Latest is { } measured ? detector.Add(measured) : 0;
            marks.AddRange(Enumerable.Range(1, 56).Where(one => (slips >> one & 1) != 0).Select(one => (index, one)));
            index++;
        }
    }

    private string[][] Solve(string rover, string ofBase, string[] place)
    {
        Child.RunGateway("rinex", rover, "--week-floor", "2010-01-01", "--out", PathOf("rover"));
        Child.RunGateway("rinex", ofBase, "--week-floor", "2010-01-01", "--out", PathOf("base"));
        string options = File.ReadAllText(Needs.Capture("pair/rtk.conf"))
            + $"ant2-pos1={place[0]}\nant2-pos2={place[1]}\nant2-pos3={Number(place[2])}\nout-timeform=tow\n";
        string[] files = [PathOf("rover.obs"), PathOf("base.obs"), PathOf("base.nav")];
        return [.. Child.Run([Needs.Tool("rnx2rtkp"), "-k", Write("conf", options), .. files]).Output
            .Where(line => line[0] != '%').Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))];
    }
}
