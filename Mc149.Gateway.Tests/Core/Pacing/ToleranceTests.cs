using Mc149.Gateway.Simulator;
using Mc149.Gateway.Tests.Core.Trust;
using Mc149.Protocol.Portable;

namespace Mc149.Gateway.Tests.Core.Pacing;

public class ToleranceTests
{
    private const double RadiusMetres = 6_371_000;

    [Theory]
    [InlineData("drive", 760)]
    [InlineData("walk", 62)]
    public void At_10_m_a_real_track_keeps_few_fixes_and_stays_true(string name, int most)
    {
        string path = Needs.Capture($"field/{name}.nmea.gz");
        JsonNode[] kept = Child.RunGateway("decode", "--tolerance", "10", path).Json;

        Assert.InRange(kept.Count(IsFix), 20, most);
        AssertTrue(Child.RunGateway("decode", path).Json, kept, 10);
    }

    [Fact]
    public void On_any_journey_each_fix_left_out_lies_within_the_tolerance() => Property.Holds(120, random =>
    {
        double metres = random.GetItems([0.5, 3, 10, 200], 1)[0];
        double stepSeconds = random.GetItems([1, 1, 0.05], 1)[0];
        double topSpeed = random.GetItems([0, 2, 40, 400], 1)[0];
        var traveller = new Traveller(random, topSpeed, acceleration: random.Next(1, 8));
        int toleranceMm = (int)(1000 * metres);
        var live = new CoreRig(
            new GatewayOptions { ToleranceMm = toleranceMm, TrustsReceiver = true, Access = ModuleAccess.Passive });
        var epochs = new List<byte[]>();
        double seconds = 0;
        for (int i = 0, dark = 0; i < 400; i++, dark--)
        {
            seconds += random.Next(150) == 0 ? -random.Next(1, 3) : stepSeconds;
            if (random.Next(60) == 0)
            {
                dark = random.Next(10);
            }

            Scene truth = traveller.Move(Wire.At(seconds + 10), stepSeconds);
            Scene scene = Trip.North(truth, -random.NextDouble() * metres / 3);
            epochs.Add(Wire.Nvmx(scene with { HasFix = dark <= 0 }));
            live.Receive(epochs[^1], at: i * stepSeconds);
        }

        live.Core.Flush();
        JsonNode[] all = Wire.Positions(Wire.Join(epochs), new DecoderOptions { TrustsReceiver = true });
        var thinning = new DecoderOptions { TrustsReceiver = true, ToleranceMm = toleranceMm };
        AssertTrue(all, Wire.Positions(Wire.Join(epochs), thinning), metres);
        AssertTrue(all, live.Positions, metres);
    });

    [Fact]
    public void Decoding_adds_no_periodic_points()
    {
        static byte[] Parked(int second) => Wire.Nvmx(Wire.At(0) with { Utc = Wire.At(second).Utc });
        byte[] parked = Wire.Join(Enumerable.Range(0, 4000).Select(Parked));
        JsonNode[] kept = Wire.Positions(parked, new DecoderOptions { ToleranceMm = 10_000 });

        Assert.Equal([Wire.TimeOf(0), Wire.TimeOf(3999)], kept.Select(one => one.Text("time")));
    }

    [Fact]
    public void A_receiver_that_repeats_its_time_costs_no_more()
    {
        static Scene Parked(int tenth) => Trip.North(Wire.At(0), tenth % 3) with { Utc = Wire.At(tenth / 10).Utc };
        byte[] parked = Wire.Join(Enumerable.Range(0, 400).Select(tenth => Wire.Nvmx(Parked(tenth))));

        Assert.Equal(2, Wire.Positions(parked, new DecoderOptions { ToleranceMm = 10_000 }).Length);
    }

    private static bool IsFix(JsonNode position) => position.Text("fix") == "ok";

    // Kept payloads are unchanged and in order.
    // The rest lie near the line between them, on a flat map and on the globe.
    private static void AssertTrue(JsonNode[] all, JsonNode[] kept, double metres)
    {
        var waiting = new Queue<JsonNode>(kept.Where(IsFix));
        JsonNode? before = null;
        foreach (JsonNode fix in all.Where(IsFix))
        {
            JsonNode after = waiting.Peek();
            if (JsonNode.DeepEquals(fix, after))
            {
                before = waiting.Dequeue();
                continue;
            }

            double share = (TimeOf(fix) - TimeOf(before!)) / (TimeOf(after) - TimeOf(before!));
            double[] onGlobe = [.. Vector(before!).Zip(Vector(after), (from, to) => from + (share * (to - from)))];
            double[] onMap = Vector(
                before!.Number("lat") + (share * (after.Number("lat") - before!.Number("lat"))),
                before!.Number("lon") + (share * Math.IEEERemainder(after.Number("lon") - before!.Number("lon"), 360)));
            Assert.InRange(share, 0, 1);
            Assert.All([onGlobe, onMap], line => Assert.InRange(DistanceMetres(line, Vector(fix)), 0, metres));
        }

        Assert.Empty(waiting);
    }

    private static double DistanceMetres(double[] from, double[] to) =>
        Math.Sqrt(from.Zip(to, (a, b) => (a - b) * (a - b)).Sum());

    private static DateTime TimeOf(JsonNode position) => (DateTime)position["time"]!;

    private static double[] Vector(JsonNode position) => Vector(position.Number("lat"), position.Number("lon"));

    private static double[] Vector(double latitude, double longitude)
    {
        (double sinLat, double cosLat) = Math.SinCos(double.DegreesToRadians(latitude));
        (double sinLon, double cosLon) = Math.SinCos(double.DegreesToRadians(longitude));
        return [RadiusMetres * cosLat * cosLon, RadiusMetres * cosLat * sinLon, RadiusMetres * sinLat];
    }
}
