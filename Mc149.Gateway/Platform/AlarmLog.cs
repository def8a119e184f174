namespace Mc149.Gateway.Platform;

/// <summary>Logs the core's alarms as they come and go. The host's own are logged where their cause is known.</summary>
internal sealed class AlarmLog(Log log)
{
    // Every start passes through no-data and no-fix, and a fix may flicker.
    private const long SteadyForMs = 2000;

    private readonly long[] changedMs = new long[Alarm.All.Length];
    private readonly AlarmSet latest = new();
    private readonly AlarmSet logged = new();

    public void Update(AlarmSet alarms, long nowMs)
    {
        if (alarms.IsSame(latest) && alarms.IsSame(logged))
        {
            return;
        }

        foreach (Alarm alarm in Alarm.All)
        {
            if (alarms[alarm] != latest[alarm])
            {
                latest[alarm] = alarms[alarm];
                changedMs[alarm.Index] = nowMs;
            }

            if (alarms[alarm] != logged[alarm] && nowMs - changedMs[alarm.Index] >= SteadyForMs)
            {
                logged[alarm] = alarms[alarm];
                if (!alarm.Is(AlarmTraits.LoggedByHost))
                {
                    log.Say(alarms[alarm] ? $"alarm {alarm}: {alarm.Remedy}" : $"alarm {alarm} is over");
                }
            }
        }
    }
}
