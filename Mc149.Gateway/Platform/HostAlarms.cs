using Mc149.Gateway.Platform.Linux;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Platform;

/// <summary>The alarms that only the host can see, raised from any thread.</summary>
internal sealed class HostAlarms(Log log)
{
    // These report a past event. They stay up for an hour in which someone could have seen them.
    private const Alarms Events = Alarms.SettingsCorrupt | Alarms.SpoolCorrupt;
    private const long EventMs = 3_600_000;

    private readonly Dictionary<Alarms, string> causes = [];
    private readonly Lock gate = new();
    private volatile Alarms raised;
    private long eventsSinceMs;

    public Alarms Raised => raised;

    public void Raise(Alarms alarm, string cause)
    {
        lock (gate)
        {
            raised |= alarm;
            eventsSinceMs = (alarm & Events) != 0 ? HostClock.SteadyMs : eventsSinceMs;
            if (causes.TryGetValue(alarm, out string? said) && said == cause)
            {
                return;
            }

            causes[alarm] = cause;
        }

        log.Say(cause);
    }

    /// <summary>Of the alarms in the mask, raises just these. Their causes are logged by whoever knows them.</summary>
    public void Set(Alarms mask, Alarms alarms)
    {
        lock (gate)
        {
            raised = (raised & ~mask) | alarms;
        }
    }

    public void Clear(Alarms alarm)
    {
        if ((raised & alarm) != 0)
        {
            lock (gate)
            {
                raised &= ~alarm;
                causes.Remove(alarm);
            }
        }
    }

    public void Age(bool isOnline, long nowMs)
    {
        if ((raised & Events) == 0)
        {
            return;
        }

        lock (gate)
        {
            eventsSinceMs = isOnline ? eventsSinceMs : nowMs;
            raised &= nowMs - eventsSinceMs >= EventMs ? ~Events : raised;
        }
    }
}
