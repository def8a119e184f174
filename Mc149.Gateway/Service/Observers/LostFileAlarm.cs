using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;

namespace Mc149.Gateway.Service.Observers;

/// <summary>
/// Keeps the alarm about a file that was lost whole up over restarts, until it has had its hour online or is
/// made up for. A van restarts with each ignition.
/// </summary>
internal sealed class LostFileAlarm : GatewayObserver, IStatePart
{
    private readonly LostFile file;
    private readonly HostAlarms alarms;
    private readonly Func<bool> isOnline;
    private long? shownMs;
    private long? lastMs;

    /// <param name="file">Which one.</param>
    /// <param name="shownMs">For how long online its alarm has told of the loss; null if there is none.</param>
    /// <param name="alarms">Takes it.</param>
    /// <param name="isOnline">Whether someone could see it now.</param>
    public LostFileAlarm(LostFile file, long? shownMs, HostAlarms alarms, Func<bool> isOnline)
    {
        this.file = file;
        this.shownMs = shownMs;
        this.alarms = alarms;
        this.isOnline = isOnline;
        if (shownMs != null && alarms.CauseOf(file.Alarm) == null)
        {
            alarms.Raise(file.Alarm, $"an earlier run found {file.Subject} damaged, and began anew.");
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
        if (shownMs >= HostAlarms.PastEventMs || alarms.CauseOf(file.Alarm) == null)
        {
            shownMs = null;
            alarms.Clear(file.Alarm);
        }
    }

    public GatewayState AddTo(GatewayState state) => file.WithShownMs(state, shownMs);
}

/// <summary>A file that can be lost whole: its alarm, its name in the log, and its count in the state.</summary>
internal sealed record LostFile(Alarm Alarm, string Subject, Func<GatewayState, long?, GatewayState> WithShownMs)
{
    public static readonly LostFile State =
        new(Alarm.StateCorrupt, "the state", (state, ms) => state with { LossShownMs = ms });

    public static readonly LostFile Settings =
        new(Alarm.SettingsCorrupt, "the saved settings", (state, ms) => state with { SettingsLossShownMs = ms });
}
