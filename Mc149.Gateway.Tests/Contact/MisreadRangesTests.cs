using Mc149.Gateway.Simulator;
using Mc149.Gnss.Checks;
using Mc149.Protocol.Portable;

namespace Mc149.Gateway.Tests.Contact;

/// <summary>Ranges that fit no place: a misreading from a new module, and never a way around the checks.</summary>
public class MisreadRangesTests
{
    private static readonly Func<byte[], byte[]> GlonassClockReversed =
        bytes => WireField.Change(bytes, "e.tau", tau => -tau);

    private static readonly Func<byte[], byte[]> BothClocksReversed =
        bytes => WireField.Change(bytes, "e.tau i.af0", clock => -clock);

    private readonly SimulatedModule module = new(Route.Default, 7);
    private RangeExaminer ranges = new();

    [Theory]
    [InlineData("pair/base.nvmx", "e.tau", -1)]
    [InlineData("pair/base.nvmx", "i.af0", -1)]
    [InlineData("pair/base.nvmx", "r.delayS", 0.5)]
    [InlineData("pair/cheap-walk-rover.nvmx.gz", "i.m0", -1)]
    [InlineData("ranges/day.nvmx.gz", "e.tau", -1)]
    [InlineData("ranges/day.nvmx.gz", "i.omega0", 0.5)]
    [InlineData("ranges/day.nvmx.gz", "e.velXKmps", -1)]
    public void In_a_real_capture_they_are_a_mismatch_and_no_fix_is_withheld_or_given_their_error(
        string capture, string name, double factor)
    {
        byte[] honest = [.. Replayed.Bytes(capture).Take(400_000)];
        byte[] bytes = WireField.Change(honest, name, value => (long)(value * factor));
        List<JsonNode> events = [];
        var options = new DecoderOptions
        {
            Evidence = ranges,
            OnEvent = (json, count) => events.Add(JsonNode.Parse(json.AsSpan(0, count))!),
        };

        JsonNode[] positions = Wire.Positions(bytes, options);

        Assert.Contains("nvmx-ranges", events.First(one => one.Text("alarm") == "protocol-mismatch").Names("evidence"));
        Assert.DoesNotContain("spoofing", events.Texts("alarm"));
        Assert.DoesNotContain("suspect", positions.Texts("fix"));
        Assert.InRange(positions.Max(position => (double?)position["eph"] ?? 0), 1, 100);
    }

    [Fact]
    public void Without_the_misread_system_the_rest_is_used_again()
    {
        CoreRig gateway = Start();
        gateway.RunWith(module, 20, GlonassClockReversed);
        Assert.Equal(["protocol-mismatch", "nvmx-ranges"], gateway.Health.Names("evidence"));
        Assert.Equal(("nvmx", true), (gateway.Health.Text("protocol"), ranges.AreMisread));

        gateway.Command("constellation gps");
        gateway.RunWith(module, 20, GlonassClockReversed);

        Assert.Equal(("ok", false), (gateway.Health.Text("state"), ranges.AreMisread));
    }

    [Theory]
    [InlineData(ModuleAccess.Managed)]
    [InlineData(ModuleAccess.Passive)]
    public void From_a_module_that_gave_good_ones_in_an_earlier_run_they_are_an_attack(ModuleAccess access)
    {
        CoreRig first = Start(access: access);
        first.RunWith(module, 20);

        CoreRig gateway = Start(first.Core.KnownModule, access);
        gateway.RunWith(module, 20, BothClocksReversed);

        Assert.Equal(["spoofing"], gateway.Alarms);
        Assert.Equal("suspect", gateway.Positions[^1].Text("fix"));
    }

    [Fact]
    public void A_spoofer_who_begins_with_them_is_still_caught()
    {
        CoreRig gateway = Start();
        gateway.RunWith(module, 25, BothClocksReversed);
        Assert.Equal(["protocol-mismatch"], gateway.Alarms);

        module.Attack = Attack.Drag;
        for (int second = 0; second < 240; second++)
        {
            gateway.RunWith(module, 1);
            Assert.True(second < 120 || gateway.Health.Text("state") != "ok", $"ok after {second} s");
        }

        Assert.Contains("residuals", gateway.Health.Names("evidence"));
    }

    private CoreRig Start(string? known = null, ModuleAccess access = ModuleAccess.Managed)
    {
        module.Receive(Convert.FromHexString("4E564D58580000005800"), new System.Buffers.ArrayBufferWriter<byte>());
        ranges = new RangeExaminer();
        var options = new GatewayOptions { Evidence = ranges, Access = access };
        return new CoreRig(options, resume: core => core.KnownModule = known);
    }
}
