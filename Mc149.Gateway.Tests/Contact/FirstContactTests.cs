using System.Buffers;
using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable.Contact;
using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Contact;

/// <summary>The verdict on a module that is as its manual says, or differs from it, and how it is kept.</summary>
public class FirstContactTests : ContactRig
{
    public static TheoryData<string, double, long, string> Differences => new()
    {
        { "x.towMs h.towMs", 1, -18_000, "nvmx-time" },
        { "x.towMs h.towMs", 1, 1000, "nvmx-time" },
        { "x.towMs h.towMs", 1, -1000, "nvmx-time" },
        { "x.towMs h.towMs", 1, -700, "nvmx-time" },
        { "x.towMs h.towMs", 1, -450, "nvmx-time" },
        { "x.towMs h.towMs", 1, 100, "nvmx-time" },
        { "x.towMs h.towMs", 0.001, 0, "nvmx-time" },
        { "x.towMs h.towMs", 1, 3 * 3_600_000, "nvmx-time" },
        { "x.week", 1, 1, "nvmx-date" },
        { "h.lat", -1, 0, "nvmx-place" },
        { "h.lat", 2, 0, "nvmx-place" },
        { "h.lon", 1, 2000, "nvmx-place" },
        { "x.z", -1, 0, "nvmx-place" },
        { "h.altHAE", 1, -461, "nvmx-height" },
        { "h.altHAE", 2, 0, "nvmx-height" },
        { "w.velN w.velE", 2, 0, "nvmx-motion" },
        { "w.track", 1, 9000, "nvmx-motion" },
        { "w.velU", 1, 1000, "nvmx-motion" },
        { "x.velX x.velY x.velZ", -1, 0, "nvmx-motion" },
        { "x.status", 0.5, 0, "nvmx-fix" },
    };

    [Theory]
    [InlineData(1)]
    [InlineData(10)]
    [InlineData(20)]
    public void A_sound_module_goes_from_NMEA_to_NVMX_and_no_fix_is_lost(int rate)
    {
        CoreRig gateway = Start(settings: $"rate={rate}");
        gateway.RunWith(Module, 30);

        Assert.Equal((ContactState.Agreed, Sentences.None), (gateway.Core.Contact, Module.Mask));
        Assert.NotNull(gateway.Positions[0]["hdop"]);
        string[] everyEpoch = [.. Enumerable.Range(2 * rate, 27 * rate).Select(n => Wire.TimeOf((double)n / rate))];
        Assert.Equal(everyEpoch, gateway.Positions.Texts("time").Where(everyEpoch.Contains));
        Assert.Empty(gateway.Events);
    }

    [Fact]
    public void It_stays_in_NMEA_until_there_is_a_fix()
    {
        var cold = new SimulatedModule(Route.Default, 7) { ColdStart = TimeSpan.FromSeconds(40) };
        CoreRig gateway = Start();

        gateway.RunWith(cold, 39);
        Assert.Equal(("VM", ContactState.Pending), (gateway.WrittenIds, gateway.Core.Contact));
        Assert.Equal(["no-fix"], gateway.Alarms);

        gateway.RunWith(cold, 10);
        Assert.Equal(("VMX", ContactState.Agreed), (gateway.WrittenIds, gateway.Core.Contact));
    }

    [Fact]
    public void A_module_that_is_remembered_is_switched_at_once_and_another_is_not()
    {
        CoreRig first = Start();
        first.RunWith(Module, 10);
        Module.Reset();

        CoreRig same = Start(first.Core.KnownModule);
        same.RunWith(Module, 0.5);
        CoreRig other = Start(first.Core.KnownModule);
        other.RunWith(new SimulatedModule(Route.Default, 8), 0.5);

        Assert.Equal(("VX", "VM"), (same.WrittenIds, other.WrittenIds));
    }

    [Theory]
    [MemberData(nameof(Differences))]
    public void A_module_that_differs_is_kept_in_NMEA_and_nothing_false_goes_out(
        string names, double factor, long offset, string evidence)
    {
        foreach (bool startsInNvmx in new[] { false, true })
        {
            Module.Reset();
            byte[] earlierCommand = Convert.FromHexString(startsInNvmx ? "4E564D58580000005800" : "");
            Module.Receive(earlierCommand, new ArrayBufferWriter<byte>());
            CoreRig gateway = Start(hasPulse: true);
            for (int second = 1; second <= 60; second++)
            {
                gateway.RunWith(Module, 0.95, Alter);
                gateway.Edge(second - 0.001);
                gateway.RunWith(Module, 0.05, Alter);
            }

            Assert.Equal(["protocol-mismatch"], gateway.Alarms);
            Assert.Contains(evidence, gateway.Health.Names("evidence"));
            Assert.Equal(("nmea", Sentences.All), (gateway.Health.Text("protocol"), Module.Mask));
            Assert.InRange(gateway.WrittenIds.Count(id => id == 'X'), 2, 3);
            Assert.InRange(gateway.Positions.Length, 44, 60);
            AssertAreTrue(gateway.Positions);
            Assert.Equal(-1_000_000, gateway.LastOffsetNs);
            Assert.Equal(["-1000000"], gateway.All(Topic.Time).Texts("ppsOffsetNs").OfType<string>().Distinct());
            Payload.AssertFitsSchema("health", gateway.Health);
            Payload.AssertFitsSchema("event", gateway.Events.Single(one => one.Text("alarm") == "protocol-mismatch"));
        }

        byte[] Alter(byte[] bytes) => WireField.Change(bytes, names, value => (long)(value * factor) + offset);
    }

    [Fact]
    public void NVMX_that_cannot_be_read_at_all_is_left_too()
    {
        CoreRig gateway = Start();

        gateway.RunWith(Module, 60, bytes =>
            Module.Mask == Sentences.None && bytes.Length > 100 ? [.. bytes.Reverse()] : bytes);

        Assert.Equal(["protocol-mismatch", "nvmx-fix"], gateway.Health.Names("evidence"));
        Assert.Equal(Wire.TimeOf(59), gateway.Positions[^2].Text("time"));
    }

    [Fact]
    public void The_verdict_lasts_over_restarts_until_the_firmware_changes()
    {
        CoreRig first = Start();
        first.RunWith(Module, 20, InUtc);

        CoreRig gateway = Start(first.Core.KnownModule);
        gateway.RunWith(Module, 30, InUtc);
        Module.Reset();
        gateway.SetPort(isOpen: false);
        gateway.SetPort(isOpen: true);
        gateway.RunWith(Module, 30, InUtc);
        Assert.DoesNotContain('X', gateway.WrittenIds);
        Assert.Equal(["protocol-mismatch"], gateway.Alarms);

        gateway.SetPort(isOpen: false);
        gateway.SetPort(isOpen: true);
        gateway.RunWith(Module, 10, bytes => bytes.AsSpan().IndexOf("NVMXv"u8) < 0
            ? bytes
            : [.. Wire.Answer('+', 'V'), .. NvmxOutput.Frame('v', 13, (1, 4, 7), (9, 1, 2))]);
        Assert.Equal(("ok", "nvmx"), (gateway.Health.Text("state"), gateway.Health.Text("protocol")));
    }

    [Fact]
    public void Protocol_nvmx_compares_again_and_protocol_nmea_ends_the_alarm()
    {
        CoreRig gateway = Start();
        gateway.RunWith(Module, 20, InUtc);

        gateway.Command("protocol nvmx");
        gateway.RunWith(Module, 20, InUtc);
        Assert.Equal("true", gateway.Replies[0].Text("ok"));
        Assert.Equal(["protocol-mismatch"], gateway.Alarms);

        gateway.Command("protocol nmea");
        gateway.RunWith(Module, 5, InUtc);
        Assert.Empty(gateway.Alarms);

        gateway.Command("protocol nvmx");
        gateway.RunWith(Module, 10);
        Assert.Equal(("ok", "nvmx"), (gateway.Health.Text("state"), gateway.Health.Text("protocol")));
        AssertAreTrue(gateway.Positions);
    }

    [Theory]
    [InlineData("protocol-mismatch=off", "")]
    [InlineData("nvmx-height=off", "")]
    [InlineData("nvmx-height=warn", "protocol-mismatch")]
    public void The_user_can_overrule_it(string checks, string alarms)
    {
        CoreRig gateway = Start(settings: "checks=" + checks);

        gateway.RunWith(Module, 30, bytes => WireField.Change(bytes, "h.altHAE", height => height - 461));

        Assert.Equal(("nvmx", alarms), (gateway.Health.Text("protocol"), string.Join(' ', gateway.Alarms)));
    }

    [Theory]
    [InlineData("off")]
    [InlineData("warn")]
    public void A_difference_that_is_waived_hides_no_other(string level)
    {
        CoreRig gateway = Start(settings: "checks=nvmx-time=" + level);

        gateway.RunWith(Module, 40, bytes => WireField.Change(InUtc(bytes), "w.velN w.velE", speed => 2 * speed));

        Assert.Equal("nmea", gateway.Health.Text("protocol"));
        Assert.Contains("nvmx-motion", gateway.Health.Names("evidence"));
        AssertAreTrue(gateway.Positions);
    }

    [Fact]
    public void A_difference_that_was_waived_counts_once_its_check_is_on()
    {
        CoreRig first = Start(settings: "checks=nvmx-time=off");
        first.RunWith(Module, 30, InUtc);
        Assert.Equal("nvmx", first.Health.Text("protocol"));

        CoreRig gateway = Start(first.Core.KnownModule);
        gateway.RunWith(Module, 20, InUtc);

        Assert.Contains("nvmx-time", gateway.Health.Names("evidence"));
        AssertAreTrue(gateway.Positions);
    }

    [Fact]
    public void A_lost_sky_or_a_stalled_host_convicts_nothing() => Property.Holds(20, random =>
    {
        var sound = new SimulatedModule(Route.Default, 7);
        CoreRig gateway = Start();
        List<byte> stalled = [];
        for (int second = 0; second < 90; second++)
        {
            sound.IsSkyBlocked = second < 60 && random.Next(4) == 0;
            bool stalls = second < 60 && random.Next(4) == 0;
            gateway.RunWith(sound, 1, bytes =>
            {
                stalled.AddRange(bytes);
                byte[] through = stalls ? [] : [.. stalled];
                stalled.RemoveRange(0, through.Length);
                return through;
            });
        }

        Assert.Equal(ContactState.Agreed, gateway.Core.Contact);
    });

    [Fact]
    public void Gaps_in_a_replay_of_NMEA_convict_nothing()
    {
        CoreRig gateway = Start();
        for (int second = 1; second < 200; second++)
        {
            // The module only answers: what it would send is replaced.
            gateway.RunWith(Module, 0.95);
            gateway.RunWith(Module, 0.05, _ => second % 20 < 14 ? Wire.Nmea(second) : []);
        }

        Assert.Equal(ContactState.Pending, gateway.Core.Contact);
        Assert.DoesNotContain("protocol-mismatch", gateway.Events.Texts("alarm"));
    }

    [Theory]
    [InlineData("field/drive.nmea.gz")]
    [InlineData("field/walk.nmea.gz")]
    [InlineData("field/city.nmea.gz")]
    [InlineData("field/window.nmea.gz")]
    [InlineData("field/restless.nmea.gz")]
    [InlineData("ranges/canyon.nvmx.gz")]
    public void The_noise_of_a_real_track_convicts_no_module_wherever_it_is_met(string capture)
    {
        const int Seconds = 90;
        JsonNode[] track = Wire.Positions(Replayed.Bytes(capture));
        Assert.InRange(track.Length, Seconds + 1, int.MaxValue);

        // Some receivers give the height only now and then.
        for (int i = 1; i < track.Length; i++)
        {
            track[i]["altMSL"] ??= track[i - 1]["altMSL"]?.DeepClone();
        }

        for (int start = 0; start + Seconds < track.Length; start += 1 + (track.Length / 200))
        {
            var sound = new SimulatedModule(Route.Default, 7);
            CoreRig gateway = Start();
            for (int second = 0; second < Seconds && gateway.Core.Contact == ContactState.Pending; second++)
            {
                Scene scene = SceneOf(track[start + second], second);
                gateway.Receive(sound.Mask == Sentences.None ? Wire.Nvmx(scene) : Wire.Nmea(scene), second + 0.1);
                gateway.TakeAnswersOf(sound);
            }

            Assert.True(gateway.Core.Contact != ContactState.Differs, $"from {start}: {gateway.Health["evidence"]}");
        }
    }

    [Theory]
    [InlineData(3)]
    [InlineData(5)]
    [InlineData(0)]
    public void Trials_that_fail_in_different_ways_come_to_an_end(int reacquireSeconds)
    {
        CoreRig gateway = Start();
        int lastNmeaSecond = 0;

        Play(gateway, 120, (second, isNvmx) =>
        {
            lastNmeaSecond = isNvmx ? lastNmeaSecond : second;
            byte[] nvmx = Wire.Nvmx(Wire.At(second) with { HasFix = second > lastNmeaSecond + reacquireSeconds });
            bool isTimeWrong = reacquireSeconds > 0 || gateway.WrittenIds.Count(id => id == 'X') % 2 == 0;
            byte[] misread = isTimeWrong ? InUtc(nvmx) : WireField.Change(nvmx, "h.altHAE", height => height - 461);
            return isNvmx ? misread : Wire.Nmea(second);
        });

        Assert.Equal(["protocol-mismatch"], gateway.Alarms);
        Assert.InRange(gateway.Positions.Length, 90, 120);
    }

    [Fact]
    public void A_module_that_never_gives_its_name_is_compared_and_not_remembered()
    {
        CoreRig gateway = Start();

        gateway.RunWith(Module, 30, bytes => bytes.AsSpan().IndexOf("NVMXv"u8) < 0 ? bytes : []);

        Assert.Equal((ContactState.Agreed, null), (gateway.Core.Contact, gateway.Core.KnownModule));
        Assert.Empty(gateway.Alarms);
    }

    [Fact]
    public void A_passive_gateway_keeps_the_alarm_of_a_module_that_was_found_to_differ()
    {
        CoreRig first = Start();
        first.RunWith(Module, 20, InUtc);
        CoreRig gateway = Start(first.Core.KnownModule, "passive=on");

        gateway.Receive(InUtc(Wire.Nvmx(1)), at: 1);
        gateway.Wait(2);

        Assert.Single(gateway.Positions);
        Assert.Contains("nvmx-time", gateway.Health.Names("evidence"));
    }

    [Fact]
    public void Settings_from_the_start_reach_the_module_and_reset_returns_to_them()
    {
        CoreRig gateway = Start(settings: "rate=10 constellation=gps raim=off sentences=GGA");
        gateway.RunWith(Module, 5);
        gateway.Command("rate 1 constellation both raim on protocol nvmx");
        gateway.RunWith(Module, 10);
        Assert.Equal((1000, Sentences.None), (Module.PeriodMs, Module.Mask));

        gateway.Command("reset");
        gateway.RunWith(Module, 5);

        Assert.Equal((100, SatelliteSystems.Gps), (Module.PeriodMs, Module.Systems));
        Assert.Equal(Sentences.Gga | Sentences.Rmc, Module.Mask);
        Assert.Equal(0, gateway.Written.Last(frame => frame[4] == 'Q')[5]);
    }

    private static Scene SceneOf(JsonNode position, int second)
    {
        double Value(string key) => (double?)position[key] ?? 0;
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(Value("track")));
        return new Scene(Wire.Start.AddSeconds(second))
        {
            HasFix = position["lat"] != null,
            LatitudeDegrees = Value("lat"),
            LongitudeDegrees = Value("lon"),
            HeightMetres = Value("altMSL"),
            NorthMetresPerSecond = Value("speed") * cos,
            EastMetresPerSecond = Value("speed") * sin,
        };
    }
}
