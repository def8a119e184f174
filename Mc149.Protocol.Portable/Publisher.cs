using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Pacing;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Telemetry;
using Mc149.Protocol.Portable.Text;
using Mc149.Protocol.Portable.Timing;

namespace Mc149.Protocol.Portable;

/// <summary>Writes each payload that the pace allows into one buffer, and hands it to the host.</summary>
internal sealed class Publisher(IGatewayHost host, PacePolicy pace)
{
    private const long SkyPeriodMs = 5000;

    private readonly JsonWriter json = new();
    private readonly HostStatus status = new();
    private readonly IntervalPacer skyPacer = new();

    public void SendPosition(Epoch epoch)
    {
        json.WritePosition(epoch);
        Publish(Topic.Position, retain: epoch.Fix == Fix.Ok);
    }

    public void SendTime(Timekeeper time, Epoch epoch, string pulseSource)
    {
        if (!pace.SendsMinimum)
        {
            json.WriteTime(time, epoch.LeapSeconds, pulseSource);
            Publish(Topic.Time, retain: false);
        }
    }

    public void SendSky(Sky sky, Epoch epoch, Instant now)
    {
        if (!pace.SendsMinimum && skyPacer.Admit(epoch, SkyPeriodMs, now))
        {
            json.WriteSky(sky, epoch);
            Publish(Topic.Sky, retain: false);
        }
    }

    public void SendHealth(Health health, Instant now)
    {
        host.ReadStatus(status);
        health.Write(json, status, now);
        Publish(Topic.Health, retain: true);
    }

    public void SendReply(Command command, ModuleState module)
    {
        json.WriteReply(command, module);
        host.Reply(json.Bytes, json.Length, command.ReplyTo);
    }

    public void Save(SettingValues saved)
    {
        json.WriteStored(saved);
        host.SaveSettings(json.Bytes, json.Length);
    }

    private void Publish(Topic topic, bool retain) => host.Publish(topic, json.Bytes, json.Length, retain);
}
