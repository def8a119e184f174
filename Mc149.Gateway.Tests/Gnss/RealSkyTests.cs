using Mc149.Gnss.Checks;
using Mc149.Gnss.Geometry;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Trust;
using static Mc149.Gateway.Tests.Gnss.Tampering;

namespace Mc149.Gateway.Tests.Gnss;

/// <summary>The checks on ranges under an ionosphere, over a gap or a leap second, and when they cannot run.</summary>
public class RealSkyTests
{
    private const string RangeChecks = "residuals ephemerides system-time clock-drift";

    private static List<byte[][]> Day => field ??= new Tampering("ranges/day.nvmx.gz").Epochs;

    private static List<byte[][]> Base => field ??= new Tampering("pair/base.nvmx").Epochs;

    [Theory]
    [InlineData("made/time-step-by-day.nvmx.gz", "^o{100,102}s+$")]
    [InlineData("made/storm.nvmx.gz", "^o+$")]
    [InlineData("made/a-day-later.nvmx.gz", "^o+$")]
    public void Only_the_attack_is_withheld(string capture, string fixes) =>
        Assert.Matches(fixes, Fixes([Replayed.Bytes(capture)]));

    [Fact]
    public void A_storm_withholds_nothing_at_any_hour_however_much_of_it_the_receiver_removes() =>
        Property.Holds(12, random =>
        {
            double zenithMetres = random.Next(15, 36);
            double slope = random.Next(-15, 16);
            double share = random.NextDouble();
            IEnumerable<byte[][]> hours = Day.Skip(random.Next(Day.Count - 240)).Take(240);

            Assert.Matches("^o+$", Fixes(hours.SelectMany(epoch => Ionize(epoch, zenithMetres, slope, share))));
        });

    [Fact]
    public void By_day_a_step_of_GPS_time_is_caught_at_any_hour() => Property.Holds(25, random =>
    {
        double zenithMetres = random.Next(21);
        double slope = random.Next(-5, 6);
        IEnumerable<byte[][]> sky = Day.Skip(random.Next(Day.Count - 50)).Take(50)
            .Select(epoch => Ionize(epoch, zenithMetres, slope, share: 0.4));

        string fixes = Fixes(sky.SelectMany((epoch, i) => Late(epoch, i >= 40 ? 300 : 0)));

        Assert.Matches("^o+s{5,}$", fixes);
    });

    [Theory]
    [InlineData(10, 0.4)]
    [InlineData(20, 0.4)]
    [InlineData(20, 1)]
    public void A_drag_of_time_or_place_is_caught_as_soon_as_under_a_quiet_sky(double zenithMetres, double share)
    {
        int Believed(double metres, Func<byte[][], int, IEnumerable<byte[]>> attack) =>
            Fixes(Base.Select(epoch => Ionize(epoch, metres, 0, share))
                .SelectMany((epoch, i) => attack(epoch, Math.Max(0, i - 60)))).IndexOf('s', StringComparison.Ordinal);
        IEnumerable<byte[]> OfTime(byte[][] epoch, int seconds) => Late(epoch, 1.5 * seconds);
        IEnumerable<byte[]> OfPlace(byte[][] epoch, int seconds) => Drag(epoch, 0.5 * seconds, 0);

        Assert.InRange(Believed(zenithMetres, OfTime), 61, Believed(0, OfTime) + 3);
        Assert.InRange(Believed(zenithMetres, OfPlace), 61, Believed(0, OfPlace) + 20);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-1)]
    [InlineData(10)]
    public void A_leap_second_raises_nothing_whenever_the_module_learns_of_it(int epochsLate)
    {
        // GLONASS's next ephemerides begin with the leap second. From 2027 on, a count of 19 can be right.
        const int Leap = 120;
        byte[] Changed(byte[] frame, int epoch) => (char)frame[4] switch
        {
            'x' => Add(Add(frame, 39, 2, 110), 36, 1, epoch >= Leap + epochsLate ? 1 : 0),
            'e' when epoch >= Leap => OneSecondOn(frame),
            _ => frame,
        };

        (JsonNode[] positions, JsonNode[] events) =
            Decode(Day.Take(300).SelectMany((epoch, i) => epoch.Select(frame => Changed(frame, i))));

        Assert.Empty(events);
        Assert.DoesNotContain("suspect", positions.Texts("fix"));
    }

    [Fact]
    public void An_ephemeris_that_is_sent_again_a_day_later_is_no_younger()
    {
        byte[][] yesterdays = [.. Day.Take(20).SelectMany(epoch => epoch).Where(frame => frame[4] == 'e')];
        IEnumerable<byte[]> frames = Day.Take(20).SelectMany(epoch => epoch)
            .Concat(yesterdays).Concat(Day.TakeLast(30).SelectMany(epoch => epoch));

        Assert.Matches("^o+$", Fixes(frames));
    }

    [Theory]
    [InlineData("sound", "", CheckObstacle.None)]
    [InlineData("gps", "system-time", CheckObstacle.OneSystem)]
    [InlineData("glonass", "system-time clock-drift", CheckObstacle.OneSystem)]
    [InlineData("reflected", "residuals system-time clock-drift", CheckObstacle.NoFit)]
    [InlineData("no ephemerides", RangeChecks, CheckObstacle.FewSatellites)]
    [InlineData("20 Hz", RangeChecks + " glonass-silenced flat-sky weak-signal", CheckObstacle.NoSatelliteData)]
    public void Health_lists_the_checks_that_cannot_run(string sky, string checks, CheckObstacle obstacle)
    {
        byte[] Seen(byte[] frame) => (sky, (char)frame[4]) switch
        {
            ("gps", 'r') when !IsGps(frame) => [],
            ("glonass", 'r') when IsGps(frame) => [],
            ("reflected", 'r') => Lengthen(frame, frame[5] * 37 % 100),
            ("no ephemerides", 'i' or 'e') or ("20 Hz", 'r' or 's' or 'i' or 'e') => [],
            _ => frame,
        };
        var gateway = new CoreRig(new GatewayOptions { Access = ModuleAccess.Passive, Evidence = new RangeExaminer() });
        foreach ((int second, byte[][] epoch) in Base.Take(35).Index())
        {
            gateway.Receive(Wire.Join(epoch.Select(Seen)), at: second + 1);
        }

        Assert.Equal(checks, string.Join(' ', gateway.Health["unchecked"]?.AsArray() ?? []));
        Assert.Equal(obstacle, gateway.Core.ObstacleTo(Check.SystemTime));
        Payload.AssertFitsSchema("health", gateway.Health);
    }

    [Fact]
    public void Under_NMEA_the_checks_on_ranges_are_listed_unless_they_are_off()
    {
        var gateway = new CoreRig(new GatewayOptions { Access = ModuleAccess.Passive, Evidence = new RangeExaminer() });
        gateway.Command("checks ephemerides=off");
        for (int second = 1; second < 12; second++)
        {
            gateway.Receive(Wire.Nmea(second), at: second);
        }

        Assert.Equal(["residuals", "system-time", "clock-drift"], gateway.Health.Names("unchecked"));
        Assert.Equal(CheckObstacle.Nmea, gateway.Core.ObstacleTo(Check.Residuals));
    }

    private static IEnumerable<byte[]> Late(byte[][] epoch, double gpsMetres) =>
        epoch.Select(frame => IsGps(frame) ? Lengthen(frame, gpsMetres) : frame);

    private static byte[] OneSecondOn(byte[] ephemeris)
    {
        const double Turn = LocalFrame.EarthRadiansPerSecond;
        Vector3d km = VectorIn(ephemeris, 7) * Math.Pow(2, -11);
        Vector3d speed = VectorIn(ephemeris, 19) * Math.Pow(2, -20);
        Vector3d pull = (km * (-398_600.44 / Math.Pow(km.Length, 3)))
            + (new Vector3d((Turn * km.X) + (2 * speed.Y), (Turn * km.Y) - (2 * speed.X), 0) * Turn);
        byte[] moved = Add(ephemeris, 7, (speed + (pull * 0.5)) * Math.Pow(2, 11));
        return Add(moved, 19, pull * Math.Pow(2, 20));
    }
}
