using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;

namespace Mc149.Gateway.Service.Observers;

/// <summary>
/// Keeps state-corrupt up over restarts after a state was lost whole. A van restarts with each ignition, and its
/// odometer has begun anew.
/// </summary>
internal sealed class LostStateWatch : GatewayObserver, IStatePart
{
    private readonly HostAlarms alarms;
    private readonly Func<bool> isOnline;
    private long? shownMs;
    private long? lastMs;

    public LostStateWatch(ObserverContext context, HostAlarms alarms, Func<bool> isOnline)
    {
        this.alarms = alarms;
        this.isOnline = isOnline;
        shownMs = context.Remembered.LossShownMs;
        if (shownMs != null && alarms.CauseOf(Alarm.StateCorrupt) == null)
        {
            alarms.Raise(Alarm.StateCorrupt, "an earlier run found the state damaged, and began it anew.");
        }
    }

    public override void Tick(long nowMs)
    {
        if (isOnline())
        {
            shownMs += nowMs - lastMs ?? 0;
        }

        lastMs = nowMs;
        if (shownMs >= HostAlarms.PastEventMs)
        {
            shownMs = null;
            alarms.Clear(Alarm.StateCorrupt);
        }
    }

    public GatewayState AddTo(GatewayState state) => state with { LossShownMs = shownMs };
}
