using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Pacing;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>Takes a payload. The buffer is reused once the call returns.</summary>
public delegate void JsonHandler(byte[] json, int count);

/// <summary>
/// Turns the rise and fall of alarms into events. A rise is reported at once. Falls are rate-limited,
/// so an alarm that flaps counts as raised for most of the time; but each event has the time at which it happened.
/// </summary>
internal sealed class EventLog(PacePolicy pace, JsonHandler? onEvent)
{
    private const int FallsAtOnce = 4;
    private const long StartMs = 3000;

    private readonly JsonWriter? json = onEvent == null ? null : new JsonWriter();
    private readonly TokenBucket?[] falls = new TokenBucket?[Alarm.All.Length];
    private readonly long[] changedMs = new long[Alarm.All.Length];
    private readonly AlarmSet latest = new();
    private readonly AlarmSet inherited = new();
    private bool hasBegun;

    // The checks that have fired since their alarm was raised.
    private int firedMeanwhile;

    /// <summary>
    /// The alarms whose last event was "raised". Before the first update, those that an earlier run left so.
    /// </summary>
    public readonly AlarmSet Reported = new();

    /// <param name="alarms">Those that are up.</param>
    /// <param name="fired">The bits of the checks behind them.</param>
    /// <param name="elapsedMs">Since the start.</param>
    /// <param name="unixMs">UTC, as far as it is known and believed.</param>
    public void Update(AlarmSet alarms, int fired, long elapsedMs, long unixMs)
    {
        firedMeanwhile |= fired;
        if (!hasBegun)
        {
            hasBegun = true;
            inherited.CopyFrom(Reported);
        }

        if (alarms.Bits == Reported.Bits && alarms.Bits == latest.Bits)
        {
            return;
        }

        foreach (Alarm alarm in Alarm.All)
        {
            if (alarms[alarm] != latest[alarm])
            {
                changedMs[alarm.Index] = elapsedMs;
            }

            bool isUp = elapsedMs < StartMs ? IsUpAtStart(alarm, alarms) : alarms[alarm];
            if (isUp != Reported[alarm] && (isUp || FallsOf(alarm).TryTake(pace.FlapMs, pace.FlapClockMs)))
            {
                Report(alarm, isUp, unixMs, elapsedMs - changedMs[alarm.Index]);
            }
        }

        latest.CopyFrom(alarms);
    }

    // An alarm that an earlier run left raised stays so until this run has had time to find its cause again.
    private bool IsUpAtStart(Alarm alarm, AlarmSet alarms) =>
        inherited[alarm] || (alarms[alarm] && !alarm.Is(AlarmTraits.UsualAtStart));

    // Made on first need, which spares a microcontroller those it never uses.
    private TokenBucket FallsOf(Alarm alarm)
    {
        TokenBucket bucket = falls[alarm.Index] ?? new TokenBucket(FallsAtOnce);
        falls[alarm.Index] = bucket;
        return bucket;
    }

    private void Report(Alarm alarm, bool rises, long nowUnixMs, long agoMs)
    {
        int evidence = 0;
        foreach (Check check in Check.All)
        {
            evidence |= check.Alarm == alarm ? firedMeanwhile & check.Bit : 0;
        }

        if (!rises)
        {
            firedMeanwhile &= ~evidence;
        }

        Reported[alarm] = rises;
        if (json != null)
        {
            json.Start();
            json.Time(nowUnixMs < agoMs ? Scaled.Unknown : nowUnixMs - agoMs, false);
            json.Name("event", rises ? "raised" : "cleared");
            json.Name("alarm", alarm.Name);
            json.WriteChecks("evidence", evidence);
            json.Raw('}');
            onEvent!(json.Bytes, json.Length);
        }
    }
}
