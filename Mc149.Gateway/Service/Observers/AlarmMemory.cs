using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;

namespace Mc149.Gateway.Service.Observers;

/// <summary>
/// Keeps the alarms that are up, so that the next start can end them. They change only with an event,
/// which has the state saved.
/// </summary>
internal sealed class AlarmMemory : GatewayObserver, IStatePart
{
    private readonly AlarmSet unended;

    public AlarmMemory(ObserverContext context, GatewayCore core)
    {
        unended = core.UnendedAlarms;
        foreach (Alarm alarm in Alarm.All)
        {
            unended[alarm] = context.Remembered.Alarms?.Contains(alarm.Name) == true;
        }
    }

    public GatewayState AddTo(GatewayState state) =>
        state with { Alarms = [.. Alarm.All.Where(alarm => unended[alarm]).Select(alarm => alarm.Name)] };
}
