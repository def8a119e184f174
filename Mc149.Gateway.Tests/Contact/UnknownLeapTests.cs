using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable.Contact;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Contact;

/// <summary>First contact while the time may be wrong only for want of the leap seconds.</summary>
public class UnknownLeapTests : ContactRig
{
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
    public void A_time_that_differs_while_the_leap_seconds_are_unknown_is_tried_again()
    {
        CoreRig gateway = Start();
        gateway.RunWith(Module, 30, bytes => WireField.Change(InUtc(bytes), "x.leap", _ => 0));
        Assert.Equal(["protocol-mismatch"], gateway.Alarms);
        Assert.Null(gateway.Core.KnownModule);

        gateway.RunWith(Module, 900);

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
        AssertAreTrue(gateway.Positions[3..]);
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
        AssertAreTrue(gateway.Positions);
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
}
