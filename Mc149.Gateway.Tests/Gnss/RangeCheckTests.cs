using Mc149.Gateway.Tests.Core;
using Mc149.Gnss.Checks;
using Mc149.Protocol.Portable;
using static Mc149.Gateway.Tests.Gnss.Tampering;

namespace Mc149.Gateway.Tests.Gnss;

/// <summary>Real ranges, changed as an attack or a fault would change them.</summary>
public class RangeCheckTests
{
    private static List<byte[][]> Day => field ??= new Tampering("ranges/day.nvmx.gz").Epochs;

    private static List<byte[][]> Rover => field ??= new Tampering("pair/rover.nvmx").Epochs;

    [Fact]
    public void GPS_dragged_at_half_a_metre_a_second_is_withheld_within_100_m_at_any_hour() =>
        Property.Holds(25, random =>
    {
        (double east, double north) = Math.SinCos(random.NextDouble() * Math.Tau);
        IEnumerable<byte[]> Dragged(byte[][] epoch, int step) =>
            Tampering.Drag(epoch, 15 * step * east, 15 * step * north);
        int start = random.Next(Day.Count - 60);

        var (positions, events) =
            Tampering.Decode(Day.Skip(start).Take(60).SelectMany((epoch, i) => Dragged(epoch, Math.Max(0, i - 40))));

        Assert.DoesNotContain("suspect", positions[..41].Texts("fix"));
        Assert.DoesNotContain("ok", positions[47..].Texts("fix"));
        Assert.Equal(["residuals"], events[0].Names("evidence"));
    });

    [Fact]
    public void At_one_epoch_a_second_the_drag_is_withheld_within_50_m_and_the_truth_believed_within_seconds()
    {
        string fixes =
            Fixes(Rover.SelectMany((epoch, i) => Tampering.Drag(epoch, i is > 60 and < 250 ? (i - 60) / 2.0 : 0, 0)));

        Assert.Matches("^o{100,160}s{90,155}o{45,}$", fixes);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void Time_dragged_on_GPS_alone_at_5_ns_a_second_reaches_chrony_for_under_500_ns(int sign)
    {
        var gateway = new CoreRig(
            new GatewayOptions { Access = ModuleAccess.Passive, HasPulse = true, Evidence = new RangeExaminer() });
        int samplesAtStart = 0;
        foreach ((int second, byte[][] epoch) in Rover.Index())
        {
            double metres = sign * 1.5 * Math.Max(0, second - 60);
            if (second <= 60)
            {
                samplesAtStart = gateway.ClockSamplesNs.Count;
            }

            gateway.Edge(second + 1);
            gateway.Receive(
                Wire.Join(epoch.Select(one => Tampering.IsGps(one) ? Tampering.Lengthen(one, metres) : one)),
                second + 1.1);
        }

        Assert.InRange(samplesAtStart, 50, 60);
        Assert.InRange(5 * (gateway.ClockSamplesNs.Count - samplesAtStart), 50, 250);
        Assert.Contains("system-time", gateway.Health.Names("evidence"));
        Assert.Equal("spoofing", gateway.Positions[^1].Text("reason"));
    }

    [Theory]
    [InlineData(299_792.458, "^o+$")]
    [InlineData(-599_584.916, "^o+$")]
    [InlineData(3000, "^o{100,103}s{97,101}o+$")]
    public void Only_a_step_of_whole_milliseconds_is_the_receivers_own(double metres, string fixes) => Assert.Matches(
        fixes,
        Fixes(
            Rover.SelectMany(
                (epoch, i) => epoch.Select(one => Tampering.Lengthen(one, i is >= 100 and < 200 ? metres : 0)))));

    [Fact]
    public void Code_dragged_without_its_Doppler_shift_is_caught_on_both_systems_alike()
    {
        IEnumerable<byte[][]> atRest = new Tampering("ranges/field-test.nvmx.gz").Epochs.Take(330);

        var (_, events) = Tampering.Decode(
            atRest.SelectMany((epoch, i) => epoch.Select(one => Tampering.Lengthen(one, 1.5 * Math.Max(0, i - 200)))));

        Assert.Equal(["clock-drift"], Assert.Single(events).Names("evidence"));
    }

    [Theory]
    [InlineData(1, "^o+$")]
    [InlineData(32, "^o{99,101}s{100,104}o+$")]
    public void Other_clocks_for_the_same_toe_are_an_attack_until_the_true_ones_return(int satellites, string fixes)
    {
        byte[][] real =
            [.. Rover.SelectMany(epoch => epoch).Where(frame => frame[4] == 'i').DistinctBy(frame => frame[5])];
        IEnumerable<byte[]> forged =
            real.Take(satellites).Select(frame => Tampering.Add(frame, 21, 4, 200 + (5 * frame[5])));

        Assert.Matches(
            fixes, Fixes(
                Rover.SelectMany(
                    (epoch, i) => i is >= 100 and < 200
                        ? forged.Concat(epoch.Where(frame => frame[4] != 'i'))
                        : real.Concat(epoch))));
    }

    [Fact]
    public void A_gateway_that_starts_on_false_ephemerides_takes_the_true_ones_for_no_lasting_attack()
    {
        byte[][] real =
            [.. Rover.SelectMany(epoch => epoch).Where(frame => frame[4] == 'i').DistinctBy(frame => frame[5])];
        IEnumerable<byte[]> Forged(byte[][] epoch) =>
            epoch.Select(frame => frame[4] == 'i' ? Tampering.Add(frame, 21, 4, (frame[5] % 3 * 300) - 400) : frame);

        Assert.Matches(
            "o{190}$",
            Fixes(Rover.SelectMany((epoch, i) => i < 100 ? Forged(epoch) : i == 100 ? real.Concat(epoch) : epoch)));
    }

    [Fact]
    public void A_malformed_or_missing_ephemeris_costs_only_its_satellite() => Property.Holds(40, random =>
    {
        byte satellite = random.GetItems([.. Rover[5].Where(frame => frame[4] == 'r').Select(frame => frame[5])], 1)[0];
        bool isDropped = random.Next(4) == 0;
        int at = random.Next(7, 55);
        int change = random.Next(1, 256);
        IEnumerable<byte[]> Spoilt(byte[] frame) =>
            frame[4] is not ((byte)'i' or (byte)'e') || frame[5] != satellite ? [frame]
            : isDropped ? []
            : [Tampering.Add(frame, at, 1, change)];

        Assert.Matches("^o{40}$", Fixes(Rover.Take(40).SelectMany(epoch => epoch).SelectMany(Spoilt)));
    });

    [Theory]
    [InlineData("residuals=warn", "ok", 1)]
    [InlineData("residuals=off", "ok", 0)]
    [InlineData("all=off, Residuals=withhold", "suspect", 1)]
    public void A_check_can_be_set_to_warn_or_switched_off(string checks, string fix, int events)
    {
        var decoded = Tampering.Decode(Rover.Take(60).SelectMany(epoch => Tampering.Drag(epoch, 90, 0)), checks);

        Assert.Equal((fix, events), (decoded.Positions[^1].Text("fix"), decoded.Events.Length));
    }

    [Fact]
    public void The_live_path_with_every_check_allocates_nothing()
    {
        byte[][] epochs = [.. Rover.Select(Wire.Join)];
        // The runtime makes some comparers once, on their first use.
        Tampering.Decode(epochs);
        var options = new GatewayOptions { Access = ModuleAccess.Passive, Evidence = new RangeExaminer() };
        var core = new GatewayCore(new PortabilityTests.CountingHost(), options, 0);
        long before = 0;
        core.PortOpened(0);
        for (int i = 0; i < epochs.Length; i++)
        {
            if (i == 60)
            {
                before = GC.GetAllocatedBytesForCurrentThread();
            }

            core.Receive(epochs[i], 0, epochs[i].Length, i * 1_000_000_000L);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }
}
