using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;

namespace Mc149.Gateway.Service.Observers;

/// <summary>
/// Carries the alarm about a lost file over restarts, since a van restarts with each ignition.
/// It ends after an hour online in all, or when something else clears it.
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

        if (isOnline() && lastMs != null)
        {
            shownMs += nowMs - lastMs;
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
