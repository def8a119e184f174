using System.Buffers;
using System.Globalization;
using Mc149.Gateway.Simulator;
using Mc149.Gnss.Checks;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;
using Mc149.Gnss.Solver;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Framing;

namespace Mc149.Gateway.Tests.Gnss;

/// <summary>Our orbits, clocks and solution against RTKLIB's.</summary>
public class SolverTests : Scratch
{
    // Single points from both systems, with Saastamoinen's troposphere and no ionosphere, in Earth-centred metres.
    private const string Options = "pos1-posmode=single\npos1-elmask=10\npos1-ionoopt=off\npos1-tropopt=saas\n"
        + "pos1-navsys=5\nout-solformat=xyz\nout-timeform=tow\nout-outhead=off\nout-outstat=residual\n";

    [Theory]
    [InlineData("pair/rover.nvmx")]
    [InlineData("ranges/day.nvmx.gz")]
    [InlineData("nvmx/tokyo.nvmx")]
    public void Each_range_and_each_solution_agrees_with_RTKLIB(string capture)
    {
        Dictionary<double, Vector3d> theirs = Rtklib(Needs.Capture(capture));
        ILookup<double, string[]> theirResiduals = File.ReadLines(PathOf("out.pos.stat"))
            .Select(line => line.Split(',')).Where(row => row[0] == "$SAT").ToLookup(row => Math.Round(Number(row[2])));
        List<double> apartMetres = [];
        List<double> rangeMetres = [];

        ForEachEpoch(Replayed.Bytes(capture), (model, epoch) =>
        {
            if (!theirs.TryGetValue(epoch.Time.WeekSeconds, out Vector3d place)
            || model.Solve(LocalFrame.At(place + new Vector3d(9e4, 0, 0))) is not { } ours)
            {
                return;
            }

            apartMetres.Add((ours.Place.Origin - place).Length);

            // At their place, each of our residuals is theirs plus one clock for its system.
            var rows = theirResiduals[epoch.Time.WeekSeconds].ToDictionary(row => row[3], row => Number(row[7]));
            foreach (var system in model.ResidualsAt(LocalFrame.At(place)).ToArray()
                .Where(one => one.Direction.Z > 0.3 && rows.GetValueOrDefault(Satellites.Name(one.Satellite)) != 0)
                .GroupBy(
                    one => Satellites.IsGps(one.Satellite), one => one.Metres - rows[Satellites.Name(one.Satellite)]))
            {
                rangeMetres.Add(system.Max() - system.Min());
            }
        });

        Assert.InRange(apartMetres.Count, 100, 3000);
        Assert.InRange(rangeMetres.Order().ElementAt(rangeMetres.Count * 3 / 4), 0, 0.15);
        Assert.InRange(apartMetres.Order().ElementAt(apartMetres.Count / 2), 0, 3);
    }

    [Theory]
    [InlineData(0, "2026-12-21T10:29:00Z")]
    [InlineData(400, "2027-01-02T23:59:00Z")]
    [InlineData(400, "2026-06-03T08:59:00Z")]
    public void RTKLIB_solves_the_simulators_ranges_to_its_route(double sizeMetres, DateTime start)
    {
        Route route = Route.Default with { SizeMetres = sizeMetres };
        var module = new SimulatedModule(route, 7);
        var bytes = new ArrayBufferWriter<byte>();
        DateTime[] times = [.. Enumerable.Range(0, 120).Select(second => start.ToUniversalTime().AddSeconds(second))];
        module.Receive(Convert.FromHexString("4E564D58580000005800"), bytes);
        Array.ForEach(times, time => module.Beat(time, bytes));

        Dictionary<double, Vector3d> solved = Rtklib(Write("simulated.nvmx", bytes.WrittenSpan.ToArray()));

        Assert.All(times.Select(time => route.At(time, SatelliteSystems.Both, withSky: false)), scene =>
            Assert.InRange((solved[scene.GpsSeconds % GpsTime.SecondsPerWeek] - scene.Antenna).Length, 0, 2));
        Assert.Empty(Child.RunGateway("decode", "--events", PathOf("simulated.nvmx")).Output);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static void ForEachEpoch(byte[] bytes, Action<RangeModel, ObservationEpoch> take)
    {
        var examiner = new RangeExaminer();
        var model = new RangeModel(examiner.Ephemerides);
        var decoder = new CaptureDecoder(
            (_, _, _) =>
            {
                if (examiner.Latest is { } epoch)
                {
                    model.Take(epoch);
                    take(model, epoch);
                }
            },
            null,
            new DecoderOptions { Evidence = examiner })
        { WeekFloorUnixDay = 14_610 };
        new Framer(decoder).Feed(bytes, 0, bytes.Length);
    }

    private Dictionary<double, Vector3d> Rtklib(string capture)
    {
        Assert.Equal(
            0, Child.RunGateway("rinex", capture, "--week-floor", "2010-01-01", "--out", PathOf("out")).ExitCode);
        Child.Run(
            Needs.Tool("rnx2rtkp"),
            "-k",
            Write("conf", Options),
            "-o",
            PathOf("out.pos"),
            PathOf("out.obs"),
            PathOf("out.nav"));
        return File.ReadLines(PathOf("out.pos"))
            .Where(line => line[0] != '%')
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(Number).ToArray())
            .ToDictionary(row => Math.Round(row[1]), row => new Vector3d(row[2], row[3], row[4]));
    }
}
