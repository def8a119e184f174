using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Pacing;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>Takes a payload. The buffer is reused once the call returns.</summary>
public delegate void JsonHandler(byte[] json, int count);

/// <summary>
/// Turns the rise and fall of alarms into events. A rise is told at once. Falls are rationed,
/// so an alarm that flaps counts as raised for most of the time.
/// </summary>
internal sealed class EventLog(PacePolicy pace, JsonHandler? onEvent)
{
    private const int FallsAtOnce = 4;

    // Every start passes through these.
    private const Alarms AtStart = Alarms.NoPort | Alarms.NoData | Alarms.NoFix;
    private const long StartMs = 3000;

    private readonly JsonWriter? json = onEvent == null ? null : new JsonWriter();
    private readonly TokenBucket?[] falls = new TokenBucket?[AlarmNames.All.Length];

    /// <summary>The alarms that have risen, and not yet been told to have fallen.</summary>
    public Alarms Reported { get; private set; }

    /// <param name="alarms">Those that are up.</param>
    /// <param name="elapsedMs">Since the start.</param>
    /// <param name="unixMs">UTC, as far as it is known and believed.</param>
    public void Update(Alarms alarms, long elapsedMs, long unixMs)
    {
        int changed = (int)((elapsedMs < StartMs ? alarms & ~AtStart : alarms) ^ Reported);
        for (int bit = 0; (changed >> bit) != 0; bit++)
        {
            bool rises = (((int)Reported >> bit) & 1) == 0;
            if (((changed >> bit) & 1) != 0 && (rises || FallsOf(bit).TryTake(pace.FlapMs, pace.FlapClockMs)))
            {
                Reported ^= (Alarms)(1 << bit);
                Report(AlarmNames.All[bit], rises, unixMs);
            }
        }
    }

    // Made on first need, which spares a microcontroller those it never uses.
    private TokenBucket FallsOf(int bit)
    {
        TokenBucket ration = falls[bit] ?? new TokenBucket(FallsAtOnce);
        falls[bit] = ration;
        return ration;
    }

    private void Report(string alarm, bool rises, long unixMs)
    {
        if (json != null)
        {
            json.Start();
            json.Time(unixMs < 0 ? Scaled.Unknown : unixMs, false);
            json.Name("event", rises ? "raised" : "cleared");
            json.Name("alarm", alarm);
            json.Raw('}');
            onEvent!(json.Bytes, json.Length);
        }
    }
}
