using Mc149.Gateway.Local.Nmea;
using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Gateway.Tests.Core.Trust;

public class PlaceTests
{
    private Trip trip = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Three_minutes_30_km_away_are_withheld_and_the_return_is_believed_at_once(bool isNmea)
    {
        trip = new Trip(isNmea);
        trip.Play(1200);
        trip.Play(180, scene => Trip.North(scene, 30_000));
        Assert.Equal(["position-jump"], trip.Gateway.Alarms);
        trip.Play(15);

        Assert.Matches("^o{1200}s{180}o{15}$", trip.Fixes);
        Assert.Equal(
            trip.Gateway.Positions.Select(one => one.Text("fix")),
            Wire.Positions(trip.File).Select(one => one.Text("fix")));
        JsonNode withheld = trip.Gateway.Positions[1200];
        Payload.AssertFitsSchema("position", withheld);
        Assert.Equal("position-jump", withheld.Text("reason"));
        Assert.Equal(55.8064 + 0.2695, withheld["claimed"]!.Number("lat"), 1e-3);
        Assert.Equal(
            [(Wire.TimeOf(1201), "raised"), (Wire.TimeOf(1381), "cleared")],
            trip.Gateway.Events.Select(one => (one.Text("time"), one.Text("event"))));
    }

    [Theory]
    [InlineData(2, 3)]
    [InlineData(100, 99)]
    [InlineData(3000, 600)]
    public void A_new_place_is_believed_once_it_has_lasted_as_long_as_the_old_or_ten_minutes(
        int oldSeconds, int withheld)
    {
        trip.Play(oldSeconds, scene => scene with { LatitudeDegrees = -33, LongitudeDegrees = -70 });
        trip.Play(700);

        Assert.Matches($"^o{{{oldSeconds}}}s{{{withheld}}}o+$", trip.Fixes);
    }

    [Theory]
    [InlineData(30, 1, 500, 3)]
    [InlineData(180, 100, 30_000, 99)]
    public void A_false_place_after_a_gap_has_only_its_own_standing(
        int darkSeconds, int falseSeconds, double metres, int withheld)
    {
        trip.Play(900);
        trip.Play(darkSeconds, scene => scene with { HasFix = false });
        trip.Play(falseSeconds, scene => Trip.North(scene, metres));
        trip.Play(120);

        Assert.Matches($"^o{{900}}n+o{{{falseSeconds}}}s{{{withheld}}}o+$", trip.Fixes);
    }

    [Theory]
    [InlineData(350, 2)]
    [InlineData(150, 5)]
    public void Small_steps_that_the_velocity_does_not_show_add_up_to_a_jump(double metres, int passed)
    {
        trip.Play(101);
        trip.Play(60, scene => Trip.North(scene, metres * (trip.Second - 101)));

        Assert.Matches($"^o{{{101 + passed}}}s+$", trip.Fixes);
    }

    [Fact]
    public void A_false_place_does_not_pass_for_a_return_by_hopping()
    {
        trip.Play(900);
        trip.Play(120, scene => Trip.North(scene, 30_000));
        trip.Play(120, scene => Trip.North(scene, 28_000));

        Assert.Matches("^o{900}s{240}$", trip.Fixes);
    }

    // From 1 km behind, the false track passes the spot where the true one was last seen.
    [Theory]
    [InlineData(-20_000)]
    [InlineData(-1000)]
    public void A_vehicle_that_drove_on_meanwhile_is_believed_on_its_return(double falseMetres)
    {
        Scene Driving(Scene scene, double offMetres) =>
            Trip.North(scene, (25 * trip.Second) + offMetres) with { NorthMetresPerSecond = 25 };
        trip.Play(700, scene => Driving(scene, 0));
        trip.Play(180, scene => Driving(scene, falseMetres));
        trip.Play(5, scene => Driving(scene, 0));

        Assert.Matches("^o{700}s{180}o{5}$", trip.Fixes);
    }

    [Fact]
    public void A_track_with_a_fix_every_15_seconds_earns_its_standing_too()
    {
        for (int fix = 0; fix < 100; fix++)
        {
            double offMetres = fix is >= 80 and < 92 ? 30_000 : 0;
            trip.Skip(14);
            trip.Play(1, scene => Trip.North(scene, (30 * trip.Second) + offMetres) with { NorthMetresPerSecond = 30 });
        }

        Assert.Matches("^o{80}s{12}o{8}$", trip.Fixes);
    }

    [Theory]
    [InlineData(3000, 60_000, "^o+$")]
    [InlineData(0, 0, "^o{31}s{30}o+$")]
    public void Without_a_measured_speed_a_steady_300_m_a_second_is_learnt(int gapSeconds, double metres, string fixes)
    {
        static byte[] Gga(int second, double northMetres) => NmeaLine.Of(FormattableString.Invariant(
            $"GPGGA,{Wire.Start.AddSeconds(second):HHmmss},00{northMetres / 1843:00.0000},N,00800.0,E,1,08,1.0,,,,,,"));
        IEnumerable<byte[]> parked = Enumerable.Range(0, 31).Select(step => Gga(2 * step, 0));
        IEnumerable<byte[]> flying = Enumerable.Range(1, 60)
            .Select(step => Gga(60 + gapSeconds + (2 * step), metres + (600 * step)));

        Assert.Matches(fixes, string.Concat(Wire.Positions(Wire.Join([.. parked, .. flying])).Select(Letter)));

        static char Letter(JsonNode position) => position.Text("fix")![0];
    }

    [Fact]
    public void A_night_without_a_fix_and_then_500_km_is_no_jump()
    {
        trip.Play(700);
        trip.Play(60, scene => scene with { HasFix = false });
        trip.Skip(8 * 3600);
        trip.Play(10, scene => Trip.North(scene, 500_000));

        Assert.Matches("^o{700}n{60}o{10}$", trip.Fixes);
    }

    [Theory]
    [InlineData(300, 0, "^o+$")]
    [InlineData(500, 0, "^o+$")]
    [InlineData(700, 0, "^os+$")]
    [InlineData(300, 30, "^o{30}s{29}o+$")]
    public void The_modules_limits_of_speed_and_acceleration_hold(double speed, int fromSecond, string fixes)
    {
        Scene Moving(Scene scene) =>
            Trip.North(scene, speed * (trip.Second - fromSecond)) with { NorthMetresPerSecond = speed };
        trip.Play(100, scene => trip.Second <= fromSecond ? scene : Moving(scene));

        Assert.Matches(fixes, trip.Fixes);
    }

    [Fact]
    public void A_false_speed_while_parked_excuses_no_jump()
    {
        var random = new Random(1);
        Scene stuck = Wire.At(0) with { NorthMetresPerSecond = 5, EastMetresPerSecond = 0 };
        Scene Parked(Scene scene, double metres) =>
            Trip.North(stuck, metres + (0.3 * random.NextDouble())) with { Utc = scene.Utc };
        trip.Play(300, scene => Parked(scene, 0));

        trip.Play(100, scene => Parked(scene, 3000));

        Assert.Matches("^o{300}s{100}$", trip.Fixes);
    }

    [Theory]
    [InlineData(300, false, "o")]
    [InlineData(450, false, "s")]
    [InlineData(300, true, "s")]
    public void A_poor_receivers_error_passes_unless_the_signals_have_collapsed(double metres, bool isWeak, string fix)
    {
        trip.Play(60);
        trip.Play(10, scene => Trip.Signals(scene, satellite => satellite.SnrDbHz - (isWeak ? 22 : 0)));
        trip.Play(1, scene => Trip.North(scene, metres));

        Assert.Equal(new string('o', 70) + fix, trip.Fixes);
    }

    [Theory]
    [InlineData("0000.0000,N,00000.0000,E", "suspect")]
    [InlineData("4712.3456,N,00833.2100,E", "ok")]
    public void A_fix_at_0_0_is_suspect_but_zero_satellites_are_no_test(string place, string fix)
    {
        byte[] sentence = NmeaLine.Of($"GPGGA,101501.00,{place},1,00,1.0,0.0,M,47.3,M,,");

        Assert.Equal(fix, Wire.Positions(sentence)[0].Text("fix"));
    }

    [Fact]
    public void Away_from_its_site_a_fix_is_withheld_for_good_and_chrony_gets_nothing()
    {
        var site = new Site(55_806_400_000, 37_541_800_000, Site.DefaultRadiusMm);
        var options = new GatewayOptions { Access = ModuleAccess.CommandsOnly, HasPulse = true, Site = site };
        trip = new Trip(options: options) { Pulses = true };
        trip.Play(10, scene => Trip.North(scene, 22));
        int samples = trip.Gateway.ClockSamplesNs.Count;
        trip.Play(900, scene => Trip.North(scene, 28));
        Assert.Equal(["off-site"], trip.Gateway.Alarms);
        Assert.Equal((8, 8), (samples, trip.Gateway.ClockSamplesNs.Count));

        trip.Play(5);
        Assert.Matches("^o{10}s{900}o{5}$", trip.Fixes);
    }

    [Fact]
    public void A_receiver_that_is_trusted_is_never_doubted()
    {
        trip = new Trip(options: new GatewayOptions { Access = ModuleAccess.CommandsOnly, TrustsReceiver = true });
        trip.Play(30);
        trip.Play(60, scene => scene.Under(Attack.Spoof | Attack.Jump) with { Utc = scene.Utc.AddHours(-1) });

        Assert.Matches("^o{90}$", trip.Fixes);
        Assert.Empty(trip.Gateway.Events);
    }

    // Top speed, acceleration, the error's jumps, and how long the sky is lost at a time.
    [Theory]
    [InlineData("walk", 2, 1, 300, 20)]
    [InlineData("car", 55, 6, 100, 30)]
    [InlineData("aircraft", 450, 35, 20, 5)]
    [InlineData("tunnel", 35, 2, 60, 900)]
    [InlineData("ferry", 12, 0.2, 60, 5000)]
    public void An_honest_journey_is_never_withheld(
        string name, double topSpeed, double acceleration, double errorMetres, int darkSeconds) =>
        Property.Holds(6, random =>
        {
            trip = new Trip(isNmea: random.Next(2) == 0);
            var traveller = new Traveller(random, topSpeed, acceleration);
            Scene Dark(Scene scene) => Trip.Signals(traveller.Move(scene), _ => 0) with { HasFix = false };
            for (int leg = 0; leg < 6; leg++)
            {
                double error = random.NextDouble() * errorMetres;
                trip.Play(random.Next(20, 100), scene => Trip.North(traveller.Move(scene), error));
                trip.Play(Math.Min(20, darkSeconds), Dark);
                int unheard = random.Next(darkSeconds);
                Enumerable.Range(0, unheard).ToList().ForEach(_ => traveller.Move(Wire.At(0)));
                trip.Skip(unheard);
            }

            Assert.False(trip.Fixes.Contains('s', StringComparison.Ordinal), $"{name}: {trip.Fixes}");
            Assert.DoesNotContain(Wire.Positions(trip.File), position => position.Text("fix") == "suspect");
        });

    [Fact]
    public void A_place_that_the_receiver_held_is_left_for_the_true_course_within_seconds() =>
        Property.Holds(20, random =>
    {
        trip = new Trip(isNmea: random.Next(2) == 0);
        (double speed, int heldSeconds, bool keepsSpeed) =
            (random.Next(8, 40), random.Next(20, 200), random.Next(2) == 0);
        Scene At(Scene scene, int second) =>
            Trip.North(Wire.At(0), speed * second) with
            {
                Utc = scene.Utc,
                NorthMetresPerSecond = speed,
                EastMetresPerSecond = 0,
            };

        trip.Play(700, scene => At(scene, trip.Second));
        double wobbleMetres = keepsSpeed ? 0.5 * random.Next(2) : 0;
        Scene Held(Scene scene) => Trip.North(At(scene, 700), wobbleMetres * random.NextDouble());
        trip.Play(heldSeconds, scene => Held(scene) with { NorthMetresPerSecond = keepsSpeed ? speed : 0 });
        trip.Play(60, scene => At(scene, trip.Second));

        Assert.Matches("^o+s{0,15}o{45,}$", trip.Fixes);
    });

    [Fact]
    public void A_tunnel_some_minutes_ago_does_not_open_the_way_for_a_jump()
    {
        trip.Play(700);
        trip.Play(60, scene => scene with { HasFix = false });
        trip.Play(300);
        trip.Play(200, scene => Trip.North(scene, 2000));

        Assert.Matches("^o{700}n{60}o{300}s{200}$", trip.Fixes);
    }
}
