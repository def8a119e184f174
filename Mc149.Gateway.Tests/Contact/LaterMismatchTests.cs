using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable.Contact;
using Mc149.Protocol.Portable.Nmea;

namespace Mc149.Gateway.Tests.Contact;

/// <summary>Differences that show only after first contact, or where none can be made.</summary>
public class LaterMismatchTests : ContactRig
{
    [Fact]
    public void A_climb_that_is_only_noisy_raises_nothing()
    {
        const int UnitsPerMetrePerSecond = 256;
        var random = new Random(1);
        CoreRig gateway = Start();

        gateway.RunWith(Module, 600, bytes => WireField.Change(
            bytes, "w.velU", climb => climb + (long)(UnitsPerMetrePerSecond * (random.NextDouble() - 0.5))));

        Assert.Empty(gateway.Events);
    }

    [Theory]
    [InlineData(1, "")]
    [InlineData(-1, "protocol-mismatch")]
    public void A_gentle_climb_with_the_wrong_sign_shows_on_the_first_hill(int sign, string alarms)
    {
        CoreRig first = Start();
        first.RunWith(Module, 10);
        CoreRig gateway = Start(first.Core.KnownModule);
        gateway.RunWith(Module, 1);

        for (int second = 2; second < 20; second++)
        {
            byte[] uphill = Wire.Nvmx(Wire.At(second) with { UpMetresPerSecond = 0.3 });
            gateway.Receive(WireField.Change(uphill, "w.velU", climb => sign * climb), second);
        }

        Assert.Equal(alarms, string.Join(' ', gateway.Alarms));
        Assert.Equal(sign == 1, gateway.Positions[^1]["climb"] != null);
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
        gateway.RunWith(Module, 10);

        gateway.RunWith(Module, 5, AboveTheSea);
        Assert.Equal(["protocol-mismatch", "nvmx-height"], gateway.Health.Names("evidence"));
        Assert.Equal(("ok", null), (gateway.Positions[^1].Text("fix"), gateway.Positions[^1].Text("altHAE")));

        gateway.Command("protocol nvmx");
        gateway.RunWith(Module, 20, AboveTheSea);
        Assert.Equal((ContactState.Differs, Sentences.All), (gateway.Core.Contact, Module.Mask));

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
}
