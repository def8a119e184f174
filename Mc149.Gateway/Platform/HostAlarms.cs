namespace Mc149.Gateway.Platform;

/// <summary>The alarms that only the host can see, raised from any thread.</summary>
internal sealed class HostAlarms(Log log)
{
    /// <summary>An alarm about a past event stays up for an hour in which someone could have seen it.</summary>
    public const long PastEventMs = 3_600_000;

    private readonly Dictionary<(Alarm Alarm, object? Source), string> causes = [];
    private readonly AlarmSet raised = new();
    private readonly Lock gate = new();
    private long pastEventSinceMs;

    /// <summary>
    /// Raises the alarm, and logs the cause unless that is the one logged last.
    /// If several sources can raise it, it falls when each has cleared it.
    /// </summary>
    public void Raise(Alarm alarm, string cause, object? source = null)
    {
        lock (gate)
        {
            raised[alarm] = true;
            if (alarm.Is(AlarmTraits.PastEvent))
            {
                pastEventSinceMs = HostClock.SteadyMs;
            }

            if (causes.GetValueOrDefault((alarm, source)) == cause)
            {
                return;
            }

            causes[(alarm, source)] = cause;
        }

        log.Say(cause);
    }

    /// <summary>For a caller that logs the cause itself.</summary>
    public void Set(Alarm alarm, bool isUp)
    {
        lock (gate)
        {
            raised[alarm] = isUp;
        }
    }

    public void Clear(Alarm alarm, object? source = null)
    {
        lock (gate)
        {
            if (causes.Remove((alarm, source)))
            {
                raised[alarm] = causes.Keys.Any(key => key.Alarm == alarm);
            }
        }
    }

    public string? CauseOf(Alarm alarm)
    {
        lock (gate)
        {
            return causes.FirstOrDefault(cause => cause.Key.Alarm == alarm).Value;
        }
    }

    public void CopyTo(AlarmSet alarms)
    {
        lock (gate)
        {
            alarms.CopyFrom(raised);
        }
    }

    public void Age(bool isOnline, long nowMs)
    {
        lock (gate)
        {
            if (!isOnline)
            {
                pastEventSinceMs = nowMs;
            }

            while (nowMs - pastEventSinceMs >= PastEventMs && raised.FirstWith(AlarmTraits.PastEvent) is { } over)
            {
                raised[over] = false;
            }
        }
    }
}
