using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Service.Observers;

/// <summary>Keeps zones-unreadable up for as long as a bad zones file matters.</summary>
internal sealed class ZoneFileWatch(ZoneSources zones, LastGoodZones lastGood, HostAlarms alarms) : GatewayObserver
{
    public override void Tick(long nowMs)
    {
        lastGood.Copy.Tick(nowMs);
        if (zones.Own.Problem is not { } problem)
        {
            return;
        }

        if (zones.FromBroker != null)
        {
            alarms.Clear(Alarm.ZonesUnreadable);
        }
        else
        {
            alarms.Raise(Alarm.ZonesUnreadable, problem);
        }
    }
}
