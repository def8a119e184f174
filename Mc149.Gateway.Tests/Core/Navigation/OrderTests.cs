using Mc149.Gateway.Simulator;
using static System.FormattableString;

namespace Mc149.Gateway.Tests.Core.Navigation;

/// <summary>
/// Whose the messages without a time are. In an order, G is GGA, R RMC, L GLL, a GSA, s GSV and v VTG.
/// </summary>
public class OrderTests
{
    private const int Epochs = 16;

    [Fact]
    public void In_any_order_each_epoch_has_its_own_track_and_count_from_the_first_on() => Assert.All(
        Permutations("GRasv").Concat(["aRv", "savR", "GLasRv", "RvGasL", "vGasL", "asvG"]),
        AssertKeepsEpochsApart);

    private static void AssertKeepsEpochsApart(string order)
    {
        var live = new CoreRig();
        for (int i = 0; i < Epochs; i++)
        {
            live.Receive(Wire.Lines(Epoch(order, i)), at: i / 10.0);
            Assert.True(i < 2 || live.Positions.Length == i + 1, $"epoch {i} waits");
        }

        byte[] file = Wire.Lines(Enumerable.Range(0, Epochs).SelectMany(i => Epoch(order, i)));
        JsonNode[][] readings = [live.Positions, Wire.Positions(file), Wire.Positions(file, looksAhead: true)];
        foreach (JsonNode[] positions in readings)
        {
            Assert.Equal(Enumerable.Range(0, Epochs).Select(Own), positions.Select(TrackAndCount));
        }
    }

    [Theory]
    [InlineData("savRG")]
    [InlineData("RGsav")]
    [InlineData("RvGas")]
    [InlineData("GasRv")]
    [InlineData("sGvRa")]
    [InlineData("asRGv")]
    [InlineData("vRGas")]
    [InlineData("RvGasL")]
    public void Joined_at_any_sentence_a_file_is_right_from_its_first_whole_epoch_and_a_stream_soon_after(string order)
    {
        for (int missed = 1; missed < order.Length; missed++)
        {
            byte[] bytes = Wire.Lines(Enumerable.Range(0, Epochs).SelectMany(i => Epoch(order, i)).Skip(missed));
            var live = new CoreRig();
            live.Receive(bytes);

            AssertOwnFrom(1, Wire.Positions(bytes, looksAhead: true));
            AssertOwnFrom(7, live.Positions);
        }
    }

    [Theory]
    [InlineData("savRG")]
    [InlineData("RvGas")]
    [InlineData("GLasRv")]
    [InlineData("RGsav")]
    public void Whichever_sentence_is_lost_no_epoch_borrows_from_another(string order)
    {
        foreach (int lost in Enumerable.Range(0, order.Length))
        {
            IEnumerable<string> Heard(int i) => Epoch(order, i).Where((_, at) => i != 8 || at != lost);
            byte[] bytes = Wire.Lines(Enumerable.Range(0, Epochs).SelectMany(Heard));
            (double? Track, double? Count)[] got = [.. Wire.Positions(bytes).Select(TrackAndCount)];

            Assert.Equal(Enumerable.Range(0, Epochs).Where(i => i != 8).Select(Own), got.Where((_, i) => i != 8));
            Assert.Contains(got[8].Track, new[] { Own(8).Track, null });
        }
    }

    [Theory]
    [InlineData("hwx")]
    [InlineData("hxw")]
    [InlineData("xhw")]
    [InlineData("whx")]
    [InlineData("wxh")]
    public void A_20_Hz_file_that_starts_in_mid_epoch_gives_no_epoch_its_neighbours_velocity(string order)
    {
        // A steady turn, in which only the direction changes.
        static Scene Turning(int i) => Wire.At(i / 20.0) with
        {
            NorthMetresPerSecond = 15 * Math.Cos(TrackRadians(i)),
            EastMetresPerSecond = 15 * Math.Sin(TrackRadians(i)),
        };
        static double TrackRadians(int i) => (i + 1) / 50.0;
        IEnumerable<byte[]> Frames(int i) => order.Select(id => Frame(id, Turning(i)));

        foreach (int missed in new[] { 1, 2 })
        {
            byte[] bytes = Wire.Join(Enumerable.Range(0, 40).SelectMany(Frames).Skip(missed));

            Assert.All(Wire.Positions(bytes, looksAhead: true).TakeLast(39).Index(), position =>
            {
                double trackDegrees = double.RadiansToDegrees(TrackRadians(position.Index + 1));
                Assert.Equal(trackDegrees, position.Item.Number("track"), 0.02);
            });
        }
    }

    private static void AssertOwnFrom(int firstEpoch, JsonNode[] positions)
    {
        int count = Epochs - firstEpoch;
        Assert.Equal(Enumerable.Range(firstEpoch, count).Select(Own), positions.TakeLast(count).Select(TrackAndCount));
    }

    private static byte[] Frame(char id, Scene scene) => id switch
    {
        'h' => NvmxOutput.Position(scene),
        'w' => NvmxOutput.Velocity(scene),
        _ => NvmxOutput.Solution(scene),
    };

    private static (double? Track, double? Count) Own(int epoch) => (10 + epoch, 5 + (epoch % 7));

    private static (double? Track, double? Count) TrackAndCount(JsonNode position) =>
        ((double?)position["track"], (double?)position["sats"]);

    // The track is only in VTG, and the whole count only in GSA.
    // The speed and HDOP are in both kinds, as with real receivers.
    private static IEnumerable<string> Epoch(string order, int i)
    {
        string time = Invariant($"1015{i / 10.0:00.00}");
        string knots = Invariant($"{1 + (i / 10.0):0.0}");
        string hdop = Invariant($"{0.7 + (i % 5 / 10.0):0.0}");
        string Slot(int id) => id <= Own(i).Count ? Invariant($"{id:00}") : "";
        string used = string.Join(',', Enumerable.Range(1, 12).Select(Slot));
        return order.Select(kind => kind switch
        {
            'G' => $"GPGGA,{time},P,1,04,{hdop},431.0,M,47.3,M,,",
            'R' => $"GPRMC,{time},A,P,{knots},,140926,,,A",
            'L' => $"GPGLL,P,{time},A,A",
            'a' => $"GPGSA,A,3,{used},1.9,{hdop},1.5",
            's' => "GPGSV,1,1,01,01,40,083,41",
            _ => Invariant($"GPVTG,{Own(i).Track:0.0},T,,M,{knots},N,,K,A"),
        });
    }

    private static IEnumerable<string> Permutations(string letters) => letters.Length == 1
        ? [letters]
        : letters.SelectMany((first, at) => Permutations(letters.Remove(at, 1)).Select(rest => first + rest));
}
