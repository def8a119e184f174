using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Core.Trust;

public class TimeTests
{
    private Trip trip = new();

    [Fact]
    public void Under_a_locked_pulse_a_step_of_an_hour_reaches_neither_chrony_nor_time()
    {
        trip = Pulsed();
        trip.Play(100);
        trip.Play(60, Shifted(3600));
        Assert.Equal(["time-jump"], trip.Gateway.Alarms);
        Assert.Null(trip.Gateway.Health["time"]);
        trip.Play(15);

        Assert.Matches("^o{100}s{60,63}o+$", trip.Fixes);
        Assert.All(trip.Gateway.ClockSamplesNs, offsetNs => Assert.Equal(0, offsetNs));
        Assert.InRange(trip.Gateway.ClockSamplesNs.Count, 107, 113);
        Assert.All(trip.Gateway.All(Topic.Time), time =>
            Assert.StartsWith("2026-12-21T10:1", time.Text("time"), StringComparison.Ordinal));
        Assert.Equal(Wire.TimeOf(101), trip.Gateway.Events[0].Text("time"));
    }

    [Fact]
    public void A_small_step_does_not_open_the_way_for_a_large_one()
    {
        trip.Play(100);
        trip.Play(1, Shifted(4));
        trip.Play(30, Shifted(3600));

        Assert.Matches("^o{101}s{30}$", trip.Fixes);
    }

    [Theory]
    [InlineData("honest", 17)]
    [InlineData("an hour on", 0)]
    [InlineData("no fix", 0)]
    public void Without_a_pulse_arrivals_reach_chrony_under_the_same_rules(string story, int moreSamples)
    {
        var samples = new Samples();
        trip = new Trip(options: new GatewayOptions
        {
            Access = ModuleAccess.CommandsOnly,
            TimesArrivals = true,
            Observer = samples,
        });
        trip.Play(60);
        int before = samples.Count;
        trip.Play(17, story switch
        {
            "honest" => null,
            "no fix" => scene => scene with { HasFix = false },
            _ => Shifted(3600),
        });

        Assert.Equal((58, moreSamples), (before, samples.Count - before));
    }

    [Fact]
    public void No_injected_step_reaches_chrony_inside_its_waiting_time() => Property.Holds(150, random =>
    {
        trip = Pulsed();
        int honest = random.Next(20, 90);
        double size = random.GetItems([0.3, 1, 1, 2, 3, 7, 18, 60, 3600, 86_400 * 7], 1)[0];
        double step = random.Next(2) == 0 ? size : -size;
        double latency = 0.02 + (0.3 * random.NextDouble());
        Play(honest, null);

        // A jammer may come first, or the receiver fall silent.
        int dark = random.Next(3) * random.Next(20);
        Play(random.Next(2) * dark, scene => scene with { HasFix = false });
        trip.Skip(random.Next(2) * dark);
        Play(honest - 5, Shifted(step));

        var offsetsNs = trip.Gateway.ClockSamplesNs;
        bool areAllTrue = offsetsNs.All(offsetNs => offsetNs == 0);
        Assert.True(offsetsNs.Count > 10 && areAllTrue, $"a step of {step} s after {dark}");

        void Play(int seconds, Func<Scene, Scene>? change)
        {
            for (int i = 0; i < seconds; i++)
            {
                trip.Play(1, change, latency + (0.1 * random.NextDouble()));
            }
        }
    });

    [Theory]
    [InlineData(1, true)]
    [InlineData(-1, true)]
    [InlineData(0.3, true)]
    [InlineData(10, false)]
    [InlineData(-10, false)]
    [InlineData(-3600, false)]
    public void A_step_is_withheld_until_it_has_lasted_as_long_as_the_time_before(double seconds, bool hasPulse)
    {
        trip = hasPulse ? Pulsed() : new Trip();
        trip.Play(60);
        trip.Play(90, Shifted(seconds));

        Assert.Matches("^o{60}s{58,60}o+$", trip.Fixes);
        Assert.Contains("time-jump", trip.Raised);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_burst_of_delayed_epochs_is_no_jump(bool hasPulse)
    {
        trip = hasPulse ? Pulsed() : new Trip();
        trip.Play(30);
        trip.Gateway.Wait(40);
        trip.Play(60);

        Assert.Matches("^o{90}$", trip.Fixes);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    public void A_link_that_bunches_its_epochs_hides_no_step(int bunch)
    {
        for (int second = 0; second < 60; second++)
        {
            trip.Play(1, second < 40 ? null : Shifted(3600), delay: bunch - (second % bunch));
        }

        Assert.Matches("^o{40}s{20}$", trip.Fixes);
    }

    [Fact]
    public void A_fast_replay_with_gaps_is_no_jump()
    {
        int[] seconds = [.. Enumerable.Range(0, 30), .. Enumerable.Range(4000, 30)];
        Array.ForEach(seconds, second => trip.Gateway.Receive(Wire.Nvmx(second), at: trip.Gateway.Now + 0.01));

        Assert.Matches("^o{60}$", trip.Fixes);
    }

    [Fact]
    public void Time_that_stood_still_through_a_silence_is_a_jump()
    {
        trip.Play(100);
        trip.Skip(600);
        trip.Play(20, Shifted(-600));

        Assert.Matches("^o{100,102}s+$", trip.Fixes);
    }

    [Fact]
    public void A_phone_may_step_back_by_two_seconds()
    {
        trip.Play(30);
        trip.Play(30, Shifted(-2));

        Assert.Matches("^o{60}$", trip.Fixes);
    }

    [Theory]
    [InlineData(86_400, "^o{60}$")]
    [InlineData(-3600, "^o{30}s{29}o$")]
    public void In_a_file_only_a_step_back_is_a_jump(int seconds, string fixes)
    {
        trip.Play(30);
        trip.Play(30, Shifted(seconds));

        Assert.Matches(fixes, string.Concat(Wire.Positions(trip.File).Select(position => position.Text("fix")![0])));
    }

    [Fact]
    public void In_a_file_one_epoch_from_next_week_costs_a_few_seconds()
    {
        trip.Play(900);
        trip.Play(1, Shifted(7 * 86_400));
        trip.Play(30);

        Assert.InRange(Wire.Positions(trip.File).Count(position => position.Text("fix") == "suspect"), 0, 3);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public void A_frozen_epoch_is_not_repeated_and_is_an_alarm_within_five_seconds(bool isNmea, bool hasPulse)
    {
        trip = hasPulse ? Pulsed() : new Trip(isNmea);
        Scene? last = null;
        trip.Play(30, scene => last = scene);
        trip.Play(4, _ => last!);
        Assert.Equal(["frozen"], trip.Gateway.Alarms);
        trip.Play(21, _ => last!);
        Assert.Matches("^o{30}$", trip.Fixes);

        trip.Play(10);
        Assert.Matches("^o{30}s{0,3}o+$", trip.Fixes);
        Assert.Empty(trip.Gateway.Alarms);
        Assert.Equal(40, Wire.Positions(trip.File).Length);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(17)]
    [InlineData(37)]
    public void A_leap_count_that_cannot_be_right_is_unknown(int count)
    {
        trip = Pulsed();

        // GPS time is right all along.
        trip.Play(20, scene => scene with { Utc = scene.Utc.AddSeconds(18 - count), LeapSeconds = count });

        Assert.Equal(["leap-unknown"], trip.Gateway.Alarms);
        Assert.Equal(Wire.TimeOf(20), trip.Gateway.Positions[^1].Text("time"));
        Assert.Empty(trip.Gateway.ClockSamplesNs);
    }

    [Fact]
    public void Epochs_that_miss_the_whole_second_are_not_blamed_on_the_edge()
    {
        trip = Pulsed();
        trip.Play(30, Shifted(0.3), delay: 0.35);

        Assert.Equal(["pps-off-second"], trip.Raised);
    }

    [Theory]
    [InlineData(10, false)]
    [InlineData(10, true)]
    [InlineData(20, true)]
    public void A_stall_of_15_seconds_withholds_nothing_and_gives_chrony_nothing_late(int rate, bool hasPulse)
    {
        var gateway = new CoreRig(new GatewayOptions { Access = ModuleAccess.Passive, HasPulse = hasPulse });
        int edge = 1;
        for (int step = rate; step < 90 * rate; step++)
        {
            // The backlog drains at four times the pace at which it grew.
            double second = (double)step / rate;
            double arrival = Math.Max(second, second < 30 ? 0 : 45 + ((second - 30) / 4)) + 0.02;
            for (; hasPulse && edge <= arrival; edge++)
            {
                gateway.Edge(edge);
            }

            gateway.Receive(Wire.Nvmx(second), arrival);
        }

        Assert.Equal(Enumerable.Repeat("ok", 89 * rate), gateway.Positions.Texts("fix"));
        Assert.All(gateway.ClockSamplesNs, offsetNs => Assert.Equal(0, offsetNs));
        Assert.Equal(gateway.Events.Texts("time").Order(StringComparer.Ordinal), gateway.Events.Texts("time"));
    }

    [Theory]
    [InlineData(5)]
    [InlineData(90)]
    public void Seconds_that_a_logger_writes_again_are_left_out_and_nothing_else(int seconds)
    {
        int[] order = [.. Enumerable.Range(0, 200), .. Enumerable.Range(200 - seconds, seconds + 50)];

        JsonNode[] positions = Wire.Positions(Wire.Join(order.Select(second => Wire.Nmea(second))));

        Assert.Equal(Enumerable.Repeat("ok", 250), positions.Texts("fix"));
    }

    private static Trip Pulsed() =>
        new(options: new GatewayOptions { Access = ModuleAccess.CommandsOnly, HasPulse = true }) { Pulses = true };

    private static Func<Scene, Scene> Shifted(double seconds) =>
        scene => scene with { Utc = scene.Utc.AddMilliseconds(seconds * 1000) };

    private sealed class Samples : IReceiverObserver
    {
        public int Count { get; private set; }

        public void OnArrivalSample(long unixMs, long arrivalSteadyNs) => Count++;

        public void OnEpoch(Epoch epoch, bool isTimeBelieved)
        {
        }

        public void OnSky(Sky sky, Epoch epoch)
        {
        }

        public void OnRaw(byte[] bytes, int offset, int count)
        {
        }
    }
}
