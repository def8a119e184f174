using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;

namespace Mc149.Gateway.Service.Observers;

/// <summary>
/// Keeps the alarm about a file that was lost whole up over restarts, until it has had its hour online or is
/// made up for. A van restarts with each ignition.
/// </summary>
internal sealed class LossAlarm : GatewayObserver, IStatePart
{
    private readonly Alarm alarm;
    private readonly HostAlarms alarms;
    private readonly Func<bool> isOnline;
    private long? shownMs;
    private long? lastMs;

    /// <param name="alarm">state-corrupt or settings-corrupt.</param>
    /// <param name="shownMs">For how long online it has told of the loss; null if there is none.</param>
    /// <param name="alarms">Takes it.</param>
    /// <param name="isOnline">Whether someone could see it now.</param>
    public LossAlarm(Alarm alarm, long? shownMs, HostAlarms alarms, Func<bool> isOnline)
    {
        this.alarm = alarm;
        this.shownMs = shownMs;
        this.alarms = alarms;
        this.isOnline = isOnline;
        if (shownMs != null && alarms.CauseOf(alarm) == null)
        {
            string subject = alarm == Alarm.StateCorrupt ? "state" : "saved settings";
            alarms.Raise(alarm, $"an earlier run found the {subject} damaged, and began anew.");
        }
    }

    public override void Tick(long nowMs)
    {
        if (shownMs == null)
        {
            return;
        }

        if (isOnline())
        {
            shownMs += nowMs - lastMs ?? 0;
        }

        lastMs = nowMs;
        if (shownMs >= HostAlarms.PastEventMs || alarms.CauseOf(alarm) == null)
        {
            shownMs = null;
            alarms.Clear(alarm);
        }
    }

    public GatewayState AddTo(GatewayState state) => alarm == Alarm.StateCorrupt
        ? state with { LossShownMs = shownMs }
        : state with { SettingsLossShownMs = shownMs };
}
