using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Nmea;

namespace Mc149.Gateway.Tests.Core.Control;

public class RestoreTests
{
    private readonly SimulatedModule module = new(Route.Default, 7);

    [Fact]
    public void A_new_gateway_asks_who_is_there_goes_by_NMEA_to_NVMX_and_then_keeps_quiet()
    {
        var gateway = new CoreRig(new GatewayOptions());
        gateway.RunWith(module, 120);

        Assert.Equal("VMX", gateway.WrittenIds);
        string[] keys = ["state", "protocol", "rate", "constellation", "serial"];
        Assert.Equal(["ok", "nvmx", "1", "both", "7"], keys.Select(gateway.Health.Text));
    }

    [Theory]
    [InlineData("rate 20 constellation gps", 50, Sentences.None)]
    [InlineData("rate 10 constellation gps protocol nmea", 100, Sentences.All)]
    [InlineData("constellation gps sentences GGA", 1000, Sentences.Gga | Sentences.Rmc)]
    [InlineData("constellation gps protocol nmea", 1000, Sentences.All)]
    public void After_a_restart_of_the_module_positions_go_on_and_the_settings_come_back(
        string command, int periodMs, Sentences mask)
    {
        var gateway = new CoreRig(new GatewayOptions());
        gateway.Command(command);
        gateway.RunWith(module, 10);
        module.Reset();
        gateway.RunWith(module, 7);
        int frames = gateway.Written.Count;
        gateway.RunWith(module, 60);

        Assert.Equal((periodMs, mask, SatelliteSystems.Gps), (module.PeriodMs, module.Mask, module.Systems));
        HashSet<string?> published = [.. gateway.Positions.Select(position => position.Text("time"))];
        HashSet<string?> everySecond = [.. Enumerable.Range(1, 70).Select(second => Wire.TimeOf(second))];
        Assert.Subset(published, everySecond);
        Assert.Equal(frames, gateway.Written.Count);
        Assert.Empty(gateway.Alarms);
    }

    [Fact]
    public void Settings_of_format_1_are_applied_at_start_and_after_a_replug()
    {
        const string Stored = "{\"version\":1,\"protocol\":\"nmea\",\"sentences\":[\"GGA\",\"RMC\"],\"rate\":10,"
            + "\"constellation\":\"glonass\",\"raim\":false,\"interval\":2.5}";
        var gateway = new CoreRig(new GatewayOptions(), Stored);
        gateway.RunWith(module, 5);
        gateway.SetPort(isOpen: false);
        gateway.SetPort(isOpen: true);
        gateway.RunWith(module, 5);
        gateway.Command("interval 3");

        Assert.Equal("VM5FQVM5FQ", gateway.WrittenIds);
        Assert.Equal(Stored.Replace("2.5", "3", StringComparison.Ordinal), gateway.Saved);
    }

    [Fact]
    public void Reset_forgets_the_settings_and_returns_the_module_to_its_defaults()
    {
        const string Stored = "{\"version\":1,\"rate\":20,\"raim\":false,\"protocol\":\"nmea\",\"interval\":9}";
        var gateway = new CoreRig(new GatewayOptions { IntervalMs = 2000 }, Stored);
        gateway.RunWith(module, 3);
        gateway.Command("reset");
        gateway.RunWith(module, 5);

        Assert.Equal("{\"version\":1}", gateway.Saved);
        Assert.Equal((1000, Sentences.None), (module.PeriodMs, module.Mask));
        Assert.Equal(("ok", "2"), (gateway.Health.Text("raim"), gateway.Health.Text("interval")));
    }

    [Fact]
    public void A_reset_that_fails_changes_nothing_or_says_what_it_did()
    {
        var gateway = new CoreRig(saved: "{\"version\":1,\"rate\":20}");
        gateway.Command("reset");
        gateway.Wait(5);
        Assert.Null(gateway.Saved);

        gateway.Command("reset");
        gateway.Receive(Wire.Answer('+', '5'));
        gateway.Wait(5);
        Assert.Equal(["rate", "reset"], gateway.Replies[1].Names("applied"));
    }

    [Fact]
    public void A_deaf_module_raises_an_alarm_and_is_not_pestered()
    {
        var gateway = new CoreRig(new GatewayOptions());
        Enumerable.Range(1, 300).ToList().ForEach(second => gateway.Receive(Wire.Nmea(second), at: second));

        Assert.Equal(["settings-not-applied"], gateway.Alarms);
        Assert.Equal(300, gateway.Positions.Length);
        Assert.InRange(gateway.Written.Count, 6, 45);

        gateway.RunWith(module, 40);
        Assert.Empty(gateway.Alarms);
    }

    [Theory]
    [InlineData("")]
    [InlineData("{\"version\":1,\"ra")]
    [InlineData("{\"version\":2,\"rate\":10}")]
    [InlineData("{\"rate\":10}")]
    public void Unreadable_settings_are_not_half_taken(string stored)
    {
        var gateway = new CoreRig();

        Assert.NotNull(gateway.Core.LoadSettings(Encoding.UTF8.GetBytes(stored), 0, stored.Length));
        gateway.Command("interval 1");
        Assert.Equal("{\"version\":1,\"interval\":1}", gateway.Saved);
    }
}
