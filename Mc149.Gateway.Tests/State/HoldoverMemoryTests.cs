using Mc149.Gateway.Service;
using Mc149.Gateway.Service.Observers;
using Mc149.Gateway.Service.State;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.State;

/// <summary>A gateway whose pulse has died is restarted, on a made-up clock.</summary>
public class HoldoverMemoryTests
{
    private const int LastPulseSecond = 100;

    private GatewayState remembered = new();

    [Fact]
    public void After_a_restart_the_holdover_and_its_alarm_go_on()
    {
        JsonNode before = RunUntilHoldover(stopSecond: 400);
        Assert.Contains("clock-off", before.Names("alarms"));

        CoreRig gateway = Start("first boot", atSecond: 410).Gateway;
        Seconds(gateway, 411, 500, hasPulse: false);

        Assert.Equal("holdover", gateway.Health.Text("clock"));
        Assert.InRange(gateway.Health.Number("holdoverSeconds"), 389, 400);
        Assert.True(gateway.Health.Number("errorBoundNs") > before.Number("errorBoundNs"));
        Assert.Contains("clock-off", gateway.Alarms);
        Assert.DoesNotContain("cleared", gateway.Events.Texts("event"));
        Assert.All(gateway.All(Topic.Health), health => Assert.Contains("pps-lost", health.Names("alarms")));
    }

    [Theory]
    [InlineData(400)]
    [InlineData(120)]
    public void After_a_reboot_the_bound_is_unknown_and_over_the_limit_until_the_pulse_returns(int stopSecond)
    {
        RunUntilHoldover(stopSecond);

        CoreRig gateway = Start("second boot", atSecond: 0).Gateway;
        Seconds(gateway, 1, 30, hasPulse: false);

        Assert.Equal(("holdover", null), (gateway.Health.Text("clock"), gateway.Health.Text("errorBoundNs")));
        Assert.Contains("clock-off", gateway.Alarms);
        Assert.DoesNotContain("cleared", gateway.Events.Texts("event"));
        Payload.AssertFitsSchema("health", gateway.Health);

        Seconds(gateway, 31, 150, hasPulse: true);
        Assert.Equal("locked", gateway.Health.Text("clock"));
        Assert.Empty(gateway.Alarms);
    }

    private static void Seconds(CoreRig gateway, int first, int last, bool hasPulse)
    {
        for (int second = first; second <= last; second++)
        {
            if (hasPulse)
            {
                gateway.Edge(at: second);
            }

            gateway.Receive(Wire.Nvmx(second), at: second + 0.05);
        }
    }

    // Gives the last health of that run.
    private JsonNode RunUntilHoldover(int stopSecond)
    {
        (CoreRig gateway, IStatePart[] parts) = Start("first boot", atSecond: 0);
        Seconds(gateway, 1, LastPulseSecond, hasPulse: true);
        Seconds(gateway, LastPulseSecond + 1, stopSecond, hasPulse: false);
        GatewayState state = parts.Aggregate(new GatewayState(), (soFar, part) => part.AddTo(soFar));
        remembered = SealedJson.Read(
            SealedJson.Write(state, StateJson.Default.GatewayState), StateJson.Default.GatewayState);
        return gateway.Health;
    }

    private (CoreRig Gateway, IStatePart[] Parts) Start(string bootId, double atSecond)
    {
        var context = new ObserverContext(new SettingValues(HostSettings.Table), (_, _) => { })
        {
            Remembered = remembered,
        };
        IStatePart[] parts = [];
        var gateway = new CoreRig(
            new GatewayOptions { HasPulse = true, Access = ModuleAccess.Passive },
            saved: """{"version":1,"time-limit":20000}""",
            atSecond,
            core => parts = [new AlarmMemory(context, core), new HoldoverMemory(context, core, bootId)]);
        return (gateway, parts);
    }
}
