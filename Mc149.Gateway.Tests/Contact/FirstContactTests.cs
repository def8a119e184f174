using System.Buffers;
using Mc149.Gateway.Simulator;
using Mc149.Gnss.Geometry;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Contact;
using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Contact;

/// <summary>A core meets a module that is as its manual says, or differs from it, on a made-up clock.</summary>
public class FirstContactTests
{
    private static readonly Func<byte[], byte[]> InUtc =
        bytes => WireField.Change(bytes, "x.towMs h.towMs", ms => ms - 18_000);

    private readonly SimulatedModule module = new(Route.Default, 7);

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
        gateway.RunWith(module, 30);

        Assert.Equal((ContactState.Agreed, Sentences.None), (gateway.Core.Contact, module.Mask));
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
        first.RunWith(module, 10);
        module.Reset();

        CoreRig same = Start(first.Core.KnownModule);
        same.RunWith(module, 0.5);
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
            module.Reset();
            byte[] earlierCommand = Convert.FromHexString(startsInNvmx ? "4E564D58580000005800" : "");
            module.Receive(earlierCommand, new ArrayBufferWriter<byte>());
            CoreRig gateway = Start(hasPulse: true);
            for (int second = 1; second <= 60; second++)
            {
                gateway.RunWith(module, 0.95, Alter);
                gateway.Edge(second - 0.001);
                gateway.RunWith(module, 0.05, Alter);
            }

            Assert.Equal(["protocol-mismatch"], gateway.Alarms);
            Assert.Contains(evidence, gateway.Health.Names("evidence"));
            Assert.Equal(("nmea", Sentences.All), (gateway.Health.Text("protocol"), module.Mask));
            Assert.InRange(gateway.WrittenIds.Count(id => id == 'X'), 2, 3);
            Assert.InRange(gateway.Positions.Length, 44, 60);
            Assert.All(gateway.Positions, AssertTrue);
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

        gateway.RunWith(module, 60, bytes =>
            module.Mask == Sentences.None && bytes.Length > 100 ? [.. bytes.Reverse()] : bytes);

        Assert.Equal(["protocol-mismatch", "nvmx-fix"], gateway.Health.Names("evidence"));
        Assert.Equal(Wire.TimeOf(59), gateway.Positions[^2].Text("time"));
    }

    [Fact]
    public void The_verdict_lasts_over_restarts_until_the_firmware_changes()
    {
        CoreRig first = Start();
        first.RunWith(module, 20, InUtc);

        CoreRig gateway = Start(first.Core.KnownModule);
        gateway.RunWith(module, 30, InUtc);
        module.Reset();
        gateway.SetPort(isOpen: false);
        gateway.SetPort(isOpen: true);
        gateway.RunWith(module, 30, InUtc);
        Assert.DoesNotContain('X', gateway.WrittenIds);
        Assert.Equal(["protocol-mismatch"], gateway.Alarms);

        gateway.SetPort(isOpen: false);
        gateway.SetPort(isOpen: true);
        gateway.RunWith(module, 10, bytes => bytes.AsSpan().IndexOf("NVMXv"u8) < 0
            ? bytes
            : [.. Wire.Answer('+', 'V'), .. NvmxOutput.Frame('v', 13, (1, 4, 7), (9, 1, 2))]);
        Assert.Equal(("ok", "nvmx"), (gateway.Health.Text("state"), gateway.Health.Text("protocol")));
    }

    [Fact]
    public void Protocol_nvmx_compares_again_and_protocol_nmea_ends_the_alarm()
    {
        CoreRig gateway = Start();
        gateway.RunWith(module, 20, InUtc);

        gateway.Command("protocol nvmx");
        gateway.RunWith(module, 20, InUtc);
        Assert.Equal("true", gateway.Replies[0].Text("ok"));
        Assert.Equal(["protocol-mismatch"], gateway.Alarms);

        gateway.Command("protocol nmea");
        gateway.RunWith(module, 5, InUtc);
        Assert.Empty(gateway.Alarms);

        gateway.Command("protocol nvmx");
        gateway.RunWith(module, 10);
        Assert.Equal(("ok", "nvmx"), (gateway.Health.Text("state"), gateway.Health.Text("protocol")));
        Assert.All(gateway.Positions, AssertTrue);
    }

    [Theory]
    [InlineData("protocol-mismatch=off", "")]
    [InlineData("nvmx-height=off", "")]
    [InlineData("nvmx-height=warn", "protocol-mismatch")]
    public void The_user_can_overrule_it(string checks, string alarms)
    {
        CoreRig gateway = Start(settings: "checks=" + checks);

        gateway.RunWith(module, 30, bytes => WireField.Change(bytes, "h.altHAE", height => height - 461));

        Assert.Equal(("nvmx", alarms), (gateway.Health.Text("protocol"), string.Join(' ', gateway.Alarms)));
    }

    [Theory]
    [InlineData("off")]
    [InlineData("warn")]
    public void A_difference_that_is_waived_hides_no_other(string level)
    {
        CoreRig gateway = Start(settings: "checks=nvmx-time=" + level);

        gateway.RunWith(module, 40, bytes => WireField.Change(InUtc(bytes), "w.velN w.velE", speed => 2 * speed));

        Assert.Equal("nmea", gateway.Health.Text("protocol"));
        Assert.Contains("nvmx-motion", gateway.Health.Names("evidence"));
        Assert.All(gateway.Positions, AssertTrue);
    }

    [Fact]
    public void A_difference_that_was_waived_counts_once_its_check_is_on()
    {
        CoreRig first = Start(settings: "checks=nvmx-time=off");
        first.RunWith(module, 30, InUtc);
        Assert.Equal("nvmx", first.Health.Text("protocol"));

        CoreRig gateway = Start(first.Core.KnownModule);
        gateway.RunWith(module, 20, InUtc);

        Assert.Contains("nvmx-time", gateway.Health.Names("evidence"));
        Assert.All(gateway.Positions, AssertTrue);
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(true, 200)]
    [InlineData(false, 1)]
    public void From_a_source_that_does_not_switch_every_epoch_goes_out(bool answers, int speed)
    {
        CoreRig gateway = Start();
        int answered = 0;
        for (int second = 0; second < 300; second++)
        {
            gateway.Receive(Wire.Nvmx(Wire.At(second, withSky: true)), (double)second / speed);
            while (answers && answered < gateway.Written.Count)
            {
                gateway.Receive(AnswerTo(gateway.Written[answered++]));
            }
        }

        Assert.Equal(Enumerable.Range(0, 300).Select(second => Wire.TimeOf(second)), gateway.Positions.Texts("time"));
        Assert.Equal(ContactState.NotCompared, gateway.Core.Contact);
        Assert.Null(gateway.Core.KnownModule);
        Assert.Equal(answers ? [] : ["settings-not-applied"], gateway.Events.Texts("alarm"));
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

    [Theory]
    [InlineData(2.5, 0, 0)]
    [InlineData(4, 0, 0)]
    [InlineData(0, 0.8, 0)]
    [InlineData(0, -0.3, 0)]
    [InlineData(0, -0.7, 0)]
    [InlineData(0, 0, 5)]
    public void A_sound_module_with_slow_habits_is_compared_and_agrees(
        double switchSeconds, double lagSeconds, double reacquireSeconds)
    {
        CoreRig gateway = Start();

        bool isNvmx = RunSlowly(gateway, new Habits(switchSeconds, lagSeconds, reacquireSeconds), startsInNvmx: true);

        Assert.Equal((ContactState.Agreed, true), (gateway.Core.Contact, isNvmx));
    }

    [Theory]
    [InlineData(4, 0, -18_000)]
    [InlineData(4, 0, 1000)]
    [InlineData(9, 0, -18_000)]
    [InlineData(20, 0, -1000)]
    [InlineData(0, 0.65, 1000)]
    [InlineData(0, 0.74, 1000)]
    [InlineData(0, -0.5, -1000)]
    public void Slow_habits_hide_no_wrong_time(double switchSeconds, double lagSeconds, long errorMs)
    {
        CoreRig gateway = Start();

        RunSlowly(gateway, new Habits(switchSeconds, lagSeconds, 0) { TimeErrorMs = errorMs }, startsInNvmx: false);

        Assert.Equal(ContactState.Differs, gateway.Core.Contact);
        Assert.Contains("nvmx-time", gateway.Health.Names("evidence"));
        Assert.All(gateway.Positions.Where(position => position["lat"] != null), AssertTrue);
        Assert.Equal(Wire.TimeOf(179), gateway.Positions[^1].Text("time"));
    }

    [Theory]
    [InlineData(4, -18_000)]
    [InlineData(9, 1000)]
    [InlineData(20, -1000)]
    [InlineData(25, 3 * 3_600_000)]
    public void A_module_that_is_slow_to_leave_NVMX_gets_no_time_out_that_the_host_contradicts(
        double switchSeconds, long errorMs)
    {
        CoreRig gateway = Start(hasHostClock: true);

        RunSlowly(gateway, new Habits(switchSeconds, 0, 0) { TimeErrorMs = errorMs }, startsInNvmx: true);

        Assert.Contains("nvmx-time", gateway.Health.Names("evidence"));
        Assert.All(gateway.Positions.Where(position => position["lat"] != null), AssertTrue);
        Assert.Equal(Wire.TimeOf(179), gateway.Positions[^1].Text("time"));
    }

    [Fact]
    public void Nor_does_it_if_its_first_fix_comes_late_or_one_epoch_is_held_up()
    {
        CoreRig gateway = Start(hasHostClock: true);
        int answered = 0;
        for (int second = 1; second < 90; second++)
        {
            Scene scene = Wire.At(second) with { HasFix = second > 6 };
            byte[] ahead = WireField.Change(Wire.Nvmx(scene), "x.towMs h.towMs", ms => ms + 1000);
            bool isNvmx = second < 20 || module.Mask == Sentences.None;
            gateway.Receive(isNvmx ? ahead : Wire.Nmea(scene), second + (second == 12 ? 0.95 : 0.05));
            while (answered < gateway.Written.Count)
            {
                gateway.Receive(AnswerTo(gateway.Written[answered++]));
            }
        }

        Assert.Contains("nvmx-time", gateway.Health.Names("evidence"));
        Assert.All(gateway.Positions.Where(position => position["lat"] != null), AssertTrue);
    }

    [Theory]
    [InlineData(0, 5)]
    [InlineData(300, 5)]
    [InlineData(-10_000, 5)]
    [InlineData(-86_400_000, 5)]
    [InlineData(-18_000, 35)]
    public void A_module_that_never_leaves_NVMX_waits_long_only_if_its_time_looks_misread(long errorMs, int seconds)
    {
        CoreRig gateway = Start(hasHostClock: true);

        Play(gateway, seconds + 1, (second, _) =>
            WireField.Change(Wire.Nvmx(second), "x.towMs h.towMs", ms => ms + errorMs));

        Assert.Equal((ContactState.NotCompared, seconds), (gateway.Core.Contact, gateway.Positions.Length));
    }

    [Theory]
    [InlineData(5)]
    [InlineData(8)]
    [InlineData(15)]
    public void A_module_that_obeys_out_of_order_gets_no_wrong_fix_out(int switchSeconds)
    {
        CoreRig gateway = Start();
        List<double> nvmxDueSeconds = [];
        bool isNvmx = false;
        int answered = 0;
        for (int second = 1; second < 120; second++)
        {
            isNvmx |= nvmxDueSeconds.RemoveAll(due => due <= second) > 0;
            gateway.Receive(isNvmx ? InUtc(Wire.Nvmx(second)) : Wire.Nmea(second), second);
            while (answered < gateway.Written.Count)
            {
                byte[] command = gateway.Written[answered++];
                isNvmx &= command[4] != 'M';
                nvmxDueSeconds.AddRange(command[4] == 'X' ? [second + switchSeconds] : []);
                gateway.Receive(AnswerTo(command));
            }
        }

        Assert.Equal(["protocol-mismatch"], gateway.Alarms);
        Assert.All(gateway.Positions, AssertTrue);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(15)]
    public void A_module_that_loses_its_fix_at_each_switch_to_NVMX_is_given_the_time(int reacquireSeconds)
    {
        CoreRig gateway = Start();
        int fixSecond = 0;
        int answered = 0;
        for (int second = 1; second < 90; second++)
        {
            Scene scene = Wire.At(second) with { HasFix = second > fixSecond };
            gateway.Receive(module.Mask == Sentences.None ? Wire.Nvmx(scene) : Wire.Nmea(scene), second);
            while (answered < gateway.Written.Count)
            {
                byte[] command = gateway.Written[answered++];
                fixSecond = command[4] == 'X' ? second + reacquireSeconds : fixSecond;
                gateway.Receive(AnswerTo(command));
            }
        }

        Assert.Equal((ContactState.Agreed, "ok"), (gateway.Core.Contact, gateway.Health.Text("state")));
    }

    [Theory]
    [InlineData(6, ContactState.Agreed)]
    [InlineData(10, ContactState.Agreed)]
    [InlineData(18, ContactState.Agreed)]
    [InlineData(1000, ContactState.Differs)]
    public void A_module_that_falls_mute_at_each_switch_is_given_the_time(int muteSeconds, ContactState verdict)
    {
        CoreRig gateway = Start();
        int speaksFromSecond = 0;
        int answered = 0;
        for (int second = 1; second < 150; second++)
        {
            bool isNvmx = module.Mask == Sentences.None;
            gateway.Receive(second < speaksFromSecond ? [] : isNvmx ? Wire.Nvmx(second) : Wire.Nmea(second), second);
            while (answered < gateway.Written.Count)
            {
                gateway.Receive(AnswerTo(gateway.Written[answered++]));
            }

            if (isNvmx != (module.Mask == Sentences.None))
            {
                speaksFromSecond = second + (isNvmx ? Math.Min(muteSeconds, 10) : muteSeconds);
            }

            gateway.Wait(0.5);
        }

        Assert.Equal(verdict, gateway.Core.Contact);
        Assert.Equal(Wire.TimeOf(149), gateway.Positions[^1].Text("time"));
    }

    [Fact]
    public void When_NMEA_corrects_its_own_time_the_comparison_is_made_again()
    {
        CoreRig gateway = Start();

        Play(gateway, 60, (second, isNvmx) =>
        {
            Assert.True(second != 30 || gateway.Core.Contact == ContactState.Differs);
            Scene scene = Wire.At(second);
            Scene inNmea = scene with { Utc = scene.Utc.AddSeconds(second < 30 ? 2 : 0) };
            return isNvmx ? Wire.Nvmx(scene) : Wire.Nmea(inNmea);
        });

        Assert.Equal(ContactState.Agreed, gateway.Core.Contact);
    }

    [Fact]
    public void A_climb_that_is_only_noisy_raises_nothing()
    {
        const int UnitsPerMetrePerSecond = 256;
        var random = new Random(1);
        CoreRig gateway = Start();

        gateway.RunWith(module, 600, bytes => WireField.Change(
            bytes, "w.velU", climb => climb + (long)(UnitsPerMetrePerSecond * (random.NextDouble() - 0.5))));

        Assert.Empty(gateway.Events);
    }

    [Theory]
    [InlineData(1, "")]
    [InlineData(-1, "protocol-mismatch")]
    public void A_gentle_climb_with_the_wrong_sign_shows_on_the_first_hill(int sign, string alarms)
    {
        CoreRig first = Start();
        first.RunWith(module, 10);
        CoreRig gateway = Start(first.Core.KnownModule);
        gateway.RunWith(module, 1);

        for (int second = 2; second < 20; second++)
        {
            byte[] uphill = Wire.Nvmx(Wire.At(second) with { UpMetresPerSecond = 0.3 });
            gateway.Receive(WireField.Change(uphill, "w.velU", climb => sign * climb), second);
        }

        Assert.Equal(alarms, string.Join(' ', gateway.Alarms));
        Assert.Equal(sign == 1, gateway.Positions[^1]["climb"] != null);
    }

    [Fact]
    public void Ephemerides_that_come_ahead_of_the_last_sentences_do_not_end_the_trial()
    {
        CoreRig gateway = Start();
        gateway.RunWith(module, 2);
        byte[] ephemeris = RawOutput.Ephemeris(Wire.At(2), 1);

        gateway.RunWith(module, 1, bytes => bytes.Length < 100 ? [.. bytes, .. ephemeris] : Wire.Nmea(3));
        gateway.RunWith(module, 5);

        Assert.Equal(("VMX", ContactState.Agreed), (gateway.WrittenIds, gateway.Core.Contact));
    }

    [Fact]
    public void Gaps_in_a_replay_of_NMEA_convict_nothing()
    {
        CoreRig gateway = Start();
        for (int second = 1; second < 200; second++)
        {
            // The module only answers: what it would send is replaced.
            gateway.RunWith(module, 0.95);
            gateway.RunWith(module, 0.05, _ => second % 20 < 14 ? Wire.Nmea(second) : []);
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
        JsonNode[] track = Wire.Positions(WireField.Read(capture));

        // Some receivers give the height only now and then.
        for (int i = 1; i < track.Length; i++)
        {
            track[i]["altMSL"] ??= track[i - 1]["altMSL"]?.DeepClone();
        }

        for (int start = 0; start + Seconds < track.Length; start += 1 + (track.Length / 200))
        {
            var sound = new SimulatedModule(Route.Default, 7);
            CoreRig gateway = Start();
            int answered = 0;
            for (int second = 0; second < Seconds && gateway.Core.Contact == ContactState.Pending; second++)
            {
                Scene scene = SceneOf(track[start + second], second);
                gateway.Receive(sound.Mask == Sentences.None ? Wire.Nvmx(scene) : Wire.Nmea(scene), second + 0.1);
                while (answered < gateway.Written.Count)
                {
                    var answer = new ArrayBufferWriter<byte>();
                    sound.Receive(gateway.Written[answered++], answer);
                    gateway.Receive(answer.WrittenSpan.ToArray());
                }
            }

            Assert.True(gateway.Core.Contact != ContactState.Differs, $"from {start}: {gateway.Health["evidence"]}");
        }
    }

    [Fact]
    public void A_time_that_differs_while_the_leap_seconds_are_unknown_is_tried_again()
    {
        CoreRig gateway = Start();
        gateway.RunWith(module, 30, bytes => WireField.Change(InUtc(bytes), "x.leap", _ => 0));
        Assert.Equal(["protocol-mismatch"], gateway.Alarms);
        Assert.Null(gateway.Core.KnownModule);

        gateway.RunWith(module, 900);

        Assert.Equal(("ok", "nvmx"), (gateway.Health.Text("state"), gateway.Health.Text("protocol")));
    }

    [Theory]
    [InlineData(3, 0)]
    [InlineData(3, 15)]
    [InlineData(1, 0)]
    [InlineData(18, 0)]
    public void NMEA_that_lacks_the_leap_seconds_convicts_no_module_and_it_is_compared_again_with_them(
        int aheadSeconds, int statedCount)
    {
        CoreRig gateway = Start(hasHostClock: true);

        Play(gateway, 90, (second, isNvmx) => (second < 45, isNvmx) switch
        {
            (true, true) => WireField.Change(Wire.Nvmx(second), "x.leap", _ => statedCount),
            (true, false) => Wire.Nmea(Wire.At(second) with { Utc = Wire.At(second + aheadSeconds).Utc }),
            (false, true) => Wire.Nvmx(second),
            (false, false) => Wire.Nmea(second),
        });

        string[] everyEpoch = [.. Enumerable.Range(4, 85).Select(second => Wire.TimeOf(second))];
        Assert.Equal(everyEpoch, gateway.Positions[3..88].Texts("time"));
        Assert.All(gateway.Positions[3..], AssertTrue);
        Assert.Equal(["leap-unknown", "leap-unknown"], gateway.Events.Texts("alarm"));
        Assert.Equal(("VMXMX", "1 7/1.0.0-0 compared"), (gateway.WrittenIds, gateway.Core.KnownModule));
    }

    [Fact]
    public void A_time_that_is_a_second_behind_gets_no_such_excuse()
    {
        CoreRig gateway = Start(hasHostClock: true);

        Play(gateway, 40, (second, isNvmx) =>
        {
            byte[] behind = WireField.Change(Wire.Nvmx(second), "x.towMs h.towMs", ms => ms - 1000);
            return isNvmx ? WireField.Change(behind, "x.leap", _ => 0) : Wire.Nmea(second);
        });

        Assert.Contains("nvmx-time", gateway.Health.Names("evidence"));
        Assert.All(gateway.Positions, AssertTrue);
    }

    [Theory]
    [InlineData(45)]
    [InlineData(int.MaxValue)]
    public void A_wrong_time_that_looks_like_that_is_never_called_ok_and_is_found_out(int countFromSecond)
    {
        CoreRig gateway = Start(hasHostClock: true);

        Play(gateway, 1000, (second, isNvmx) =>
        {
            Assert.True(second is < 10 or > 44 || gateway.Health.Text("state") == "degraded");
            byte[] behind = WireField.Change(Wire.Nvmx(second), "x.towMs h.towMs", ms => ms - 3000);
            byte[] nvmx = second < countFromSecond ? WireField.Change(behind, "x.leap", _ => 0) : behind;
            return isNvmx ? nvmx : Wire.Nmea(second);
        });

        Assert.Equal(["protocol-mismatch", "nvmx-time"], gateway.Health.Names("evidence"));
        Assert.DoesNotContain("time-jump", gateway.Events.Texts("alarm"));
        Assert.All(gateway.All(Topic.Time), time => Assert.Null(time["leap"]));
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

        gateway.RunWith(module, 30, bytes => bytes.AsSpan().IndexOf("NVMXv"u8) < 0 ? bytes : []);

        Assert.Equal((ContactState.Agreed, null), (gateway.Core.Contact, gateway.Core.KnownModule));
        Assert.Empty(gateway.Alarms);
    }

    [Fact]
    public void A_passive_gateway_leaves_a_wrong_track_out_and_names_it()
    {
        CoreRig gateway = Start(settings: "passive=on");

        Play(gateway, 10, (second, _) =>
            WireField.Change(Wire.Nvmx(second), "w.track", track => (track + 9000) % 36_000));

        Assert.Equal(["protocol-mismatch", "nvmx-motion"], gateway.Health.Names("evidence"));
        Assert.Equal(("ok", null), (gateway.Positions[^1].Text("fix"), gateway.Positions[^1].Text("track")));
    }

    [Fact]
    public void A_height_that_goes_wrong_later_is_left_out_and_protocol_nvmx_compares_again()
    {
        CoreRig gateway = Start();
        gateway.RunWith(module, 10);

        gateway.RunWith(module, 5, AboveTheSea);
        Assert.Equal(["protocol-mismatch", "nvmx-height"], gateway.Health.Names("evidence"));
        Assert.Equal(("ok", null), (gateway.Positions[^1].Text("fix"), gateway.Positions[^1].Text("altHAE")));

        gateway.Command("protocol nvmx");
        gateway.RunWith(module, 20, AboveTheSea);
        Assert.Equal((ContactState.Differs, Sentences.All), (gateway.Core.Contact, module.Mask));

        static byte[] AboveTheSea(byte[] bytes) => WireField.Change(bytes, "h.altHAE", height => height - 461);
    }

    [Theory]
    [InlineData(3, "w.velN w.velE")]
    [InlineData(20, "w.velN w.velE")]
    [InlineData(20, "w.velN w.velE x.velX x.velY x.velZ")]
    public void A_speed_that_proves_wrong_on_the_first_drive_sends_the_module_back_to_NMEA_for_good(
        double speed, string fields)
    {
        CoreRig gateway = Start();

        Play(gateway, 300, (second, isNvmx) =>
        {
            Scene scene = Wire.At(0) with
            {
                Utc = Wire.At(second).Utc,
                LatitudeDegrees = 55 + (speed * (Math.Clamp(second, 100, 200) - 100) / 111_320),
                NorthMetresPerSecond = second is > 100 and <= 200 ? speed : 0,
                EastMetresPerSecond = 0,
            };
            return isNvmx ? WireField.Change(Wire.Nvmx(scene), fields, given => given / 2) : Wire.Nmea(scene);
        });

        Assert.Equal(["protocol-mismatch", "nvmx-motion"], gateway.Health.Names("evidence"));
        Assert.Equal(["raised"], gateway.Events.Texts("event"));
        Assert.Equal("1 7/1.0.0-0 compared nvmx-motion", gateway.Core.KnownModule);
        Assert.All(gateway.Positions[125..185], position => Assert.Equal(speed, position.Number("speed"), 0.1));
    }

    [Theory]
    [InlineData(-1, 0, "1 7/1.0.0-0 compared nvmx-motion")]
    [InlineData(1, 600, "1 7/1.0.0-0 compared")]
    public void So_does_a_reversed_climb_but_not_a_track_that_trails_in_a_turn(
        int climbSign, int trailingCentidegrees, string known)
    {
        CoreRig gateway = Start();

        Play(gateway, 150, (second, isNvmx) =>
        {
            Scene scene = Wire.At(second) with { UpMetresPerSecond = 0.4 };
            byte[] nvmx = WireField.Change(Wire.Nvmx(scene), "w.velU", climb => climbSign * climb);
            int trailing = second > 10 ? trailingCentidegrees : 0;
            return isNvmx ? WireField.Change(nvmx, "w.track", track => (track + trailing) % 36_000) : Wire.Nmea(scene);
        });

        Assert.Equal(known, gateway.Core.KnownModule);
        Assert.Equal(climbSign == 1, gateway.WrittenIds == "VMX");
    }

    [Fact]
    public void A_passive_gateway_keeps_the_alarm_of_a_module_that_was_found_to_differ()
    {
        CoreRig first = Start();
        first.RunWith(module, 20, InUtc);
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
        gateway.RunWith(module, 5);
        gateway.Command("rate 1 constellation both raim on protocol nvmx");
        gateway.RunWith(module, 10);
        Assert.Equal((1000, Sentences.None), (module.PeriodMs, module.Mask));

        gateway.Command("reset");
        gateway.RunWith(module, 5);

        Assert.Equal((100, SatelliteSystems.Gps), (module.PeriodMs, module.Systems));
        Assert.Equal(Sentences.Gga | Sentences.Rmc, module.Mask);
        Assert.Equal(0, gateway.Written.Last(frame => frame[4] == 'Q')[5]);
    }

    private static CoreRig Start(
        string? known = null, string settings = "", bool hasPulse = false, bool hasHostClock = false)
    {
        var values = new SettingValues(CoreSettings.Table);
        foreach (string setting in settings.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            string[] pair = setting.Split('=', 2);
            Setting row = CoreSettings.Table.Find(pair[0], SettingUse.Config)!;
            values.Put(row, row.Parse(pair[1]));
        }

        Assert.True(CoreSettings.TryFoldSentences(values));
        var options = new GatewayOptions(values) { HasPulse = hasPulse, AwaitsModule = true };
        var gateway = new CoreRig(options, resume: core => core.KnownModule = known);
        long startUnixMs = new DateTimeOffset(Wire.Start).ToUnixTimeMilliseconds();
        options.HostTime = hasHostClock ? () => startUnixMs + (long)(1000 * gateway.Now) : null;
        return gateway;
    }

    // The module only answers, and switches at once. Each second's bytes are given by its number and the protocol.
    private void Play(CoreRig gateway, int seconds, Func<int, bool, byte[]> bytesOf)
    {
        int answered = 0;
        for (int second = 1; second < seconds; second++)
        {
            gateway.Receive(bytesOf(second, module.Mask == Sentences.None), second + 0.05);
            while (answered < gateway.Written.Count)
            {
                gateway.Receive(AnswerTo(gateway.Written[answered++]));
            }
        }
    }

    // Gives whether the module speaks NVMX at the end.
    private bool RunSlowly(CoreRig gateway, Habits habits, bool startsInNvmx)
    {
        bool isNvmx = startsInNvmx;
        bool wantsNvmx = startsInNvmx;
        double askedSeconds = double.MinValue;
        int answered = 0;
        for (int second = 1; second < 180; second++)
        {
            if (second >= askedSeconds + habits.SwitchSeconds)
            {
                isNvmx = wantsNvmx;
            }

            Scene scene = Wire.At(second) with { HasFix = !isNvmx || second > askedSeconds + habits.ReacquireSeconds };
            byte[] nvmx = WireField.Change(Wire.Nvmx(scene), "x.towMs h.towMs", ms => ms + habits.TimeErrorMs);
            gateway.Receive(isNvmx ? nvmx : Wire.Nmea(scene), second + (isNvmx ? habits.LagSeconds : 0));
            while (answered < gateway.Written.Count)
            {
                byte[] answer = AnswerTo(gateway.Written[answered++]);
                if (wantsNvmx != (module.Mask == Sentences.None))
                {
                    wantsNvmx = !wantsNvmx;
                    askedSeconds = gateway.Now;
                }

                gateway.Receive(answer);
            }
        }

        return isNvmx;
    }

    private byte[] AnswerTo(byte[] command)
    {
        var answer = new ArrayBufferWriter<byte>();
        module.Receive(command, answer);
        return answer.WrittenSpan.ToArray();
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

    private static void AssertTrue(JsonNode position)
    {
        double seconds = (position["time"]!.GetValue<DateTime>() - Wire.Start).TotalSeconds;
        Scene truth = Wire.At(seconds);
        var place = new LocalFrame(position.Number("lat"), position.Number("lon"), position.Number("altHAE"));
        Assert.InRange(seconds, 0, 180);
        var truePlace = new LocalFrame(truth.LatitudeDegrees, truth.LongitudeDegrees, truth.HeightMetres);
        Assert.InRange((place.Origin - truePlace.Origin).Length, 0, 0.2);
        Assert.Equal(truth.SpeedMetresPerSecond, position.Number("speed"), 0.1);
    }

    private sealed record Habits(double SwitchSeconds, double LagSeconds, double ReacquireSeconds)
    {
        public long TimeErrorMs { get; init; }
    }
}
