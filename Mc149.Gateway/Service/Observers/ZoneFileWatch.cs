using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Service.Observers;

/// <summary>Keeps zones-unreadable up for as long as a bad zones file matters.</summary>
internal sealed class ZoneFileWatch(SettingValues settings, OwnZones zones, LastGoodZones copy, HostAlarms alarms)
    : GatewayObserver
{
    public override void Tick(long nowMs)
    {
        copy.Tick(nowMs);
        if (zones.Problem == null)
        {
            return;
        }

        if (OwnZones.AreOverridden(settings))
        {
            alarms.Clear(Alarm.ZonesUnreadable);
        }
        else
        {
            alarms.Raise(Alarm.ZonesUnreadable, zones.Problem);
        }
    }
}
