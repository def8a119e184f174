using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable.Contact;
using Mc149.Protocol.Portable.Nmea;

namespace Mc149.Gateway.Tests.Contact;

/// <summary>First contact with a module that switches late, out of order or never.</summary>
public class SlowModuleTests : ContactRig
{
    [Theory]
    [InlineData(true, 1)]
    [InlineData(true, 200)]
    [InlineData(false, 1)]
    public void From_a_source_that_does_not_switch_every_epoch_goes_out(bool answers, int speed)
    {
        CoreRig gateway = Start();
        for (int second = 0; second < 300; second++)
        {
            gateway.Receive(Wire.Nvmx(Wire.At(second, withSky: true)), (double)second / speed);
            if (answers)
            {
                gateway.TakeAnswersOf(Module);
            }
        }

        Assert.Equal(Enumerable.Range(0, 300).Select(second => Wire.TimeOf(second)), gateway.Positions.Texts("time"));
        Assert.Equal(ContactState.NotCompared, gateway.Core.Contact);
        Assert.Null(gateway.Core.KnownModule);
        Assert.Equal(answers ? [] : ["settings-not-applied"], gateway.Events.Texts("alarm"));
    }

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
        AssertAreTrue(gateway.Positions.Where(position => position["lat"] != null));
        Assert.Equal(Wire.TimeOf(179), gateway.Positions[^1].Text("time"));
    }

    [Theory]
    [InlineData(4, -18_000)]
    [InlineData(9, 1000)]
    [InlineData(20, -1000)]
    [InlineData(25, 3 * 3_600_000)]
    [InlineData(15, -17_700)]
    [InlineData(15, 550)]
    public void A_module_that_is_slow_to_leave_NVMX_gets_no_time_out_that_the_host_contradicts(
        double switchSeconds, long errorMs)
    {
        CoreRig gateway = Start(hasHostClock: true);

        RunSlowly(gateway, new Habits(switchSeconds, 0, 0) { TimeErrorMs = errorMs }, startsInNvmx: true);

        Assert.Contains("nvmx-time", gateway.Health.Names("evidence"));
        AssertAreTrue(gateway.Positions.Where(position => position["lat"] != null));
        Assert.Equal(Wire.TimeOf(179), gateway.Positions[^1].Text("time"));
    }

    [Fact]
    public void Nor_does_it_if_its_first_fix_comes_late_or_one_epoch_is_held_up()
    {
        CoreRig gateway = Start(hasHostClock: true);
        for (int second = 1; second < 90; second++)
        {
            Scene scene = Wire.At(second) with { HasFix = second > 6 };
            byte[] ahead = WireField.Change(Wire.Nvmx(scene), "x.towMs h.towMs", ms => ms + 1000);
            bool isNvmx = second < 20 || Module.Mask == Sentences.None;
            gateway.Receive(isNvmx ? ahead : Wire.Nmea(scene), second + (second == 12 ? 0.95 : 0.05));
            gateway.TakeAnswersOf(Module);
        }

        Assert.Contains("nvmx-time", gateway.Health.Names("evidence"));
        AssertAreTrue(gateway.Positions.Where(position => position["lat"] != null));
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

        Play(gateway, 120, BytesOf, lagSeconds: 0, onCommand: (second, id) =>
        {
            isNvmx &= id != 'M';
            nvmxDueSeconds.AddRange(id == 'X' ? [second + switchSeconds] : []);
        });

        Assert.Equal(["protocol-mismatch"], gateway.Alarms);
        AssertAreTrue(gateway.Positions);

        byte[] BytesOf(int second, bool _)
        {
            isNvmx |= nvmxDueSeconds.RemoveAll(due => due <= second) > 0;
            return isNvmx ? InUtc(Wire.Nvmx(second)) : Wire.Nmea(second);
        }
    }

    [Theory]
    [InlineData(5)]
    [InlineData(15)]
    public void A_module_that_loses_its_fix_at_each_switch_to_NVMX_is_given_the_time(int reacquireSeconds)
    {
        CoreRig gateway = Start();
        int fixSecond = 0;

        Play(gateway, 90, BytesOf, lagSeconds: 0, onCommand: (second, id) =>
        {
            if (id == 'X')
            {
                fixSecond = second + reacquireSeconds;
            }
        });

        Assert.Equal((ContactState.Agreed, "ok"), (gateway.Core.Contact, gateway.Health.Text("state")));

        byte[] BytesOf(int second, bool isNvmx)
        {
            Scene scene = Wire.At(second) with { HasFix = second > fixSecond };
            return isNvmx ? Wire.Nvmx(scene) : Wire.Nmea(scene);
        }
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
        for (int second = 1; second < 150; second++)
        {
            bool isNvmx = Module.Mask == Sentences.None;
            gateway.Receive(second < speaksFromSecond ? [] : isNvmx ? Wire.Nvmx(second) : Wire.Nmea(second), second);
            gateway.TakeAnswersOf(Module);

            if (isNvmx != (Module.Mask == Sentences.None))
            {
                speaksFromSecond = second + (isNvmx ? Math.Min(muteSeconds, 10) : muteSeconds);
            }

            gateway.Wait(0.5);
        }

        Assert.Equal(verdict, gateway.Core.Contact);
        Assert.Equal(Wire.TimeOf(149), gateway.Positions[^1].Text("time"));
    }

    [Fact]
    public void Ephemerides_that_come_ahead_of_the_last_sentences_do_not_end_the_trial()
    {
        CoreRig gateway = Start();
        gateway.RunWith(Module, 2);
        byte[] ephemeris = RawOutput.Ephemeris(Wire.At(2), 1);

        gateway.RunWith(Module, 1, bytes => bytes.Length < 100 ? [.. bytes, .. ephemeris] : Wire.Nmea(3));
        gateway.RunWith(Module, 5);

        Assert.Equal(("VMX", ContactState.Agreed), (gateway.WrittenIds, gateway.Core.Contact));
    }

    // Gives whether the module speaks NVMX at the end.
    private bool RunSlowly(CoreRig gateway, Habits habits, bool startsInNvmx)
    {
        bool isNvmx = startsInNvmx;
        bool wantsNvmx = startsInNvmx;
        double askedSeconds = double.MinValue;
        for (int second = 1; second < 180; second++)
        {
            if (second >= askedSeconds + habits.SwitchSeconds)
            {
                isNvmx = wantsNvmx;
            }

            Scene scene = Wire.At(second) with { HasFix = !isNvmx || second > askedSeconds + habits.ReacquireSeconds };
            byte[] nvmx = WireField.Change(Wire.Nvmx(scene), "x.towMs h.towMs", ms => ms + habits.TimeErrorMs);
            gateway.Receive(isNvmx ? nvmx : Wire.Nmea(scene), second + (isNvmx ? habits.LagSeconds : 0));
            gateway.TakeAnswersOf(Module, _ =>
            {
                if (wantsNvmx != (Module.Mask == Sentences.None))
                {
                    wantsNvmx = !wantsNvmx;
                    askedSeconds = gateway.Now;
                }
            });
        }

        return isNvmx;
    }

    private sealed record Habits(double SwitchSeconds, double LagSeconds, double ReacquireSeconds)
    {
        public long TimeErrorMs { get; init; }
    }
}
