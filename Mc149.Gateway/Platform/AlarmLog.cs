using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Platform;

/// <summary>Logs the core's alarms as they come and go. The host's own are logged where their cause is known.</summary>
internal sealed class AlarmLog(Log log)
{
    // Every start passes through no-data and no-fix, and a fix may flicker.
    private const long SteadyForMs = 2000;
    private const Alarms OfTheHost = (Alarms)((2 * (int)Alarms.PublishStalled) - (int)Alarms.PpsSourceFailed);
    private const Alarms Logged = ~(OfTheHost | Alarms.NoPort);

    private readonly long[] changedMs = new long[32];
    private Alarms latest;
    private Alarms said;

    public void Update(Alarms alarms, long nowMs)
    {
        alarms &= Logged;
        if (alarms == latest && alarms == said)
        {
            return;
        }

        for (int bit = 0; bit < changedMs.Length; bit++)
        {
            var alarm = (Alarms)(1 << bit);
            changedMs[bit] = ((alarms ^ latest) & alarm) != 0 ? nowMs : changedMs[bit];
            if (((alarms ^ said) & alarm) != 0 && nowMs - changedMs[bit] >= SteadyForMs)
            {
                said ^= alarm;
                string name = AlarmNames.Of(alarm);
                bool isUp = (alarms & alarm) != 0;
                log.Say(isUp ? $"alarm {name}: {Remedies.For(alarm)}" : $"alarm {name} is over");
            }
        }

        latest = alarms;
    }
}
