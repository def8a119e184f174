using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable;

namespace Mc149.Gateway.Tests.Core.Trust;

public class SignalTests
{
    private Trip trip = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_field_test_is_caught_and_its_end_is_seen(bool isNmea) => Property.Holds(5, random =>
    {
        trip = new Trip(isNmea);
        trip.Play(300);
        double SwingMetres() => 135 - (135 * Math.Cos((trip.Second - 300) / 19.1));
        Scene Jammed(Scene scene) => Trip.Signals(Trip.North(scene, SwingMetres()), _ => random.Next(12, 25));
        trip.Play(20, Jammed);
        Assert.Equal(["weak-signal"], trip.Gateway.Alarms);
        trip.Play(100, Jammed);
        int SpoofedDbHz(SkySatellite satellite) => satellite.IsGlonass ? random.Next(8, 27) : random.Next(32, 50);
        trip.Play(480, scene => Trip.Signals(Trip.North(scene, 45), SpoofedDbHz));
        Assert.Equal(["spoofing"], trip.Gateway.Alarms);
        trip.Play(180);

        Assert.Matches("^o{420,440}s{460,510}o{150,}$", trip.Fixes);
        string decodedFixes = string.Concat(Wire.Positions(trip.File).Select(one => one.Text("fix")![0]));
        Assert.Matches("^o{420,440}s{460,510}o{150,}$", decodedFixes);
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_jammer_that_empties_the_list_of_satellites_is_caught_too(bool isNmea)
    {
        trip = new Trip(isNmea);
        trip.Play(120);
        trip.Play(20, scene => scene with { HasFix = false, Sky = [] });
        Assert.Equal(["no-fix", "weak-signal"], trip.Raised);
        trip.Play(120, scene => Trip.Signals(scene, one => (one.IsGlonass ? 10 : 34) + (one.Number % 14)));

        Assert.Matches("^o{120}n{20}o{0,20}s+$", trip.Fixes);
    }

    [Fact]
    public void A_bench_spoofer_gets_nothing_to_chrony_and_does_not_outlast_its_welcome()
    {
        var options = new GatewayOptions { Access = ModuleAccess.CommandsOnly, HasPulse = true };
        trip = new Trip(options: options) { Pulses = true };
        trip.Play(60);
        int samples = trip.Gateway.ClockSamplesNs.Count;
        trip.Play(1800, scene => scene.Under(Attack.Spoof));
        Assert.Equal(samples, trip.Gateway.ClockSamplesNs.Count);
        trip.Play(60);

        Assert.Matches("^o{60}s{1800,1825}o+$", trip.Fixes);
        Assert.Equal(["position-jump", "spoofing"], trip.Raised);
    }

    [Fact]
    public void A_strong_sky_that_is_flat_for_moments_is_real()
    {
        for (int round = 0; round < 10; round++)
        {
            trip.Play(30, scene => Trip.Signals(scene, satellite => 45 + (satellite.Number % 5)));
            trip.Play(30, scene => Trip.Signals(scene, satellite => satellite.SnrDbHz + 5));
        }

        Assert.Empty(trip.Raised);
    }

    [Theory]
    [InlineData("GLONASS comes back a minute later")]
    [InlineData("GLONASS was never heard")]
    [InlineData("GLONASS is switched off")]
    [InlineData("GLONASS is no longer listed")]
    [InlineData("half of the sky is behind a wall")]
    public void After_a_tunnel_these_are_no_spoofer(string story)
    {
        static SkySatellite GlonassOff(SkySatellite one) => one.IsGlonass ? one with { SnrDbHz = 0, Reason = 1 } : one;
        Scene Later(Scene scene) => story switch
        {
            "GLONASS comes back a minute later" =>
                Trip.Signals(scene, one => one.IsGlonass && trip.Second < 240 ? 0 : one.SnrDbHz),
            "GLONASS was never heard" => Trip.Signals(scene, one => one.IsGlonass ? 0 : one.SnrDbHz),
            "GLONASS is switched off" => scene with { Sky = [.. scene.Sky.Select(GlonassOff)] },
            "GLONASS is no longer listed" => scene with { Sky = [.. scene.Sky.Where(one => !one.IsGlonass)] },
            _ => Trip.Signals(scene, one => one.AzimuthDegrees < 180 ? one.SnrDbHz : 18),
        };
        trip.Play(120, story == "GLONASS was never heard" ? Later : null);
        trip.Play(60, scene => scene with { HasFix = false, Sky = [] });
        trip.Play(600, Later);

        Assert.Matches("^o{120}n{60}o{600}$", trip.Fixes);
        Assert.Equal(["no-fix", "weak-signal"], trip.Raised);
        Assert.Empty(trip.Gateway.Alarms);
    }

    [Fact]
    public void A_new_antenna_that_hears_no_GLONASS_is_believed_after_six_hours()
    {
        trip.Play(120);
        trip.Play(30, scene => scene with { HasFix = false, Sky = [] });
        trip.Play((6 * 3600) + 300, scene => Trip.Signals(scene, one => one.IsGlonass ? 0 : 30 + (one.Number % 5)));

        Assert.Matches("^o{120}n{30}o{119,125}s{21590,21601}o+$", trip.Fixes);
    }

    [Fact]
    public void A_lower_level_that_serves_becomes_the_usual_one()
    {
        trip.Play(60);
        trip.Play(900, scene => Trip.Signals(scene, satellite => satellite.SnrDbHz - 14));

        Assert.Equal(["weak-signal"], trip.Raised);
        Assert.Empty(trip.Gateway.Alarms);
    }

    [Fact]
    public void Without_signal_data_a_verdict_lapses_after_ten_minutes()
    {
        trip.Play(60, scene => Trip.Signals(scene, _ => 50));
        trip.Play(620, scene => scene with { Sky = [] });

        Assert.Matches("^o{15,17}s{640,645}o+$", trip.Fixes);
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(true, 0)]
    [InlineData(true, 1)]
    public void GLONASS_sunk_under_a_strong_GPS_needs_no_collapse_first_and_no_stray_ends_it(bool isNmea, int strays)
    {
        trip = new Trip(isNmea);
        Scene Sunk(Scene scene)
        {
            int[] spared = [.. scene.Sky.Where(one => one.IsGlonass).Take(strays).Select(one => one.Number)];
            return Trip.Signals(scene, one => one.IsGlonass && !spared.Contains(one.Number) ? 18 : one.SnrDbHz);
        }

        trip.Play(60);
        trip.Play(300, Sunk);
        trip.Play(30);

        Assert.Matches("^o{60,66}s{298,310}o{18,}$", trip.Fixes);
        Assert.Equal(["spoofing"], trip.Raised);
    }

    [Theory]
    [InlineData("$GLGSV")]
    [InlineData("$GLGSV,2,1")]
    [InlineData("$GLGSV,2,2")]
    public void Lost_pages_of_GSV_are_no_evidence(string lost)
    {
        IEnumerable<string> Lines(int second) => Encoding.ASCII.GetString(Wire.Nmea(second)).Split('\n')
            .Where(line => second < 60 || !line.StartsWith(lost, StringComparison.Ordinal));

        JsonNode[] positions =
            Wire.Positions(Encoding.ASCII.GetBytes(string.Join('\n', Enumerable.Range(0, 300).SelectMany(Lines))));

        Assert.Equal(Enumerable.Repeat("ok", 300), positions.Texts("fix"));
    }

    [Fact]
    public void A_vehicle_that_has_turned_under_a_spoofer_is_believed_as_soon_as_the_sky_is()
    {
        var gateway = new CoreRig(new GatewayOptions());
        var module = new SimulatedModule(Route.Default, 1);
        gateway.RunWith(module, 200);
        module.Attack = Attack.Spoof;
        gateway.RunWith(module, 50);
        module.Attack = Attack.None;
        gateway.RunWith(module, 23);

        Assert.Equal("ok", gateway.Positions[^1].Text("fix"));
    }
}
