using Mc149.Gateway.Receiver;
using Mc149.Gnss.Checks;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;

namespace Mc149.Gateway.Service.Observers;

/// <summary>Holds each epoch's ranges for the observers that make RTCM, and says when they will not do.</summary>
internal sealed class RangeSupply(ObserverContext context, RangeExaminer ranges) : GatewayObserver
{
    // Long enough for the gateway to switch a module from NMEA as it starts.
    private const long NoRangesMs = 5000;

    // A fresh module needs half a minute for its ephemerides. Without five, no slip can be ruled out.
    private const long NoEphemeridesMs = 50_000;
    private const int LeastEphemerides = 5;

    private long? withoutRangesMs;
    private bool isRaised;

    public EphemerisStore Ephemerides => ranges.Ephemerides;

    /// <summary>Of the epoch at hand; null if it has none that are understood.</summary>
    public ObservationEpoch? Measured { get; private set; }

    public override void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
        Measured = !ranges.AreMisread && ranges.Latest?.GpsMs == epoch.GpsMs ? ranges.Latest : null;
        if (Measured != null && !LacksEphemerides(Measured))
        {
            withoutRangesMs = null;
            SetAlarm(false);
        }
        else if (epoch is { Fix: Fix.Ok, UnixMs: not Scaled.Unknown })
        {
            withoutRangesMs ??= epoch.UnixMs;
            SetAlarm(epoch.UnixMs - withoutRangesMs >= (Measured == null ? NoRangesMs : NoEphemeridesMs));
        }
    }

    // With fewer satellites than that, the sky is to blame and not the module.
    private bool LacksEphemerides(ObservationEpoch measured)
    {
        int count = 0;
        foreach (Observation seen in measured.Observations)
        {
            count += Ephemerides.Has(seen.Satellite, measured.Time) ? 1 : 0;
        }

        return count < Math.Min(LeastEphemerides, measured.Observations.Length - 1);
    }

    private void SetAlarm(bool isUp)
    {
        if (isRaised != isUp)
        {
            isRaised = isUp;
            context.SetAlarm(Alarm.NoRanges, isUp);
        }
    }
}
