using Mc149.Gateway.Local.Rtcm;
using Mc149.Gateway.Receiver;
using Mc149.Gnss.Checks;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Rtcm;

namespace Mc149.Gateway.Service.Observers;

/// <summary>Turns each judged epoch's ranges into RTCM for the ways out, and says when there are none.</summary>
internal sealed class Corrections(ObserverContext context, RangeExaminer ranges, IRtcmOutput[] outputs)
    : GatewayObserver, IDisposable
{
    // Long enough for the gateway to switch a module from NMEA as it starts.
    private const long NoRangesMs = 5000;

    private readonly RtcmEncoder encoder = new(ranges.Ephemerides, isMsm7: context.Settings[HostSettings.RtcmMsm] == 0);
    private object? site;
    private long welcomeVersion;
    private long? withoutRangesMs;
    private bool isRaised;

    public bool HasServed { get; private set; }

    public override void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
        if (ranges is { AreMisread: false, Latest: { } measured } && measured.GpsMs == epoch.GpsMs)
        {
            Serve(measured, epoch.Fix);
            withoutRangesMs = null;
            SetAlarm(false);
        }
        else if (epoch is { Fix: Fix.Ok, UnixMs: not Scaled.Unknown })
        {
            withoutRangesMs ??= epoch.UnixMs;
            SetAlarm(epoch.UnixMs - withoutRangesMs >= NoRangesMs);
        }
    }

    public override void Tick(long nowMs)
    {
        foreach (IRtcmOutput output in outputs)
        {
            output.Tick(nowMs);
        }
    }

    public override void Report(JsonObject health) => health["rtcmClients"] = outputs.Sum(output => output.Clients);

    public override void Finish() => Send(encoder.Finish().ToArray());

    public void Dispose() => Array.ForEach(outputs, output => (output as IDisposable)?.Dispose());

    private void SetAlarm(bool isUp)
    {
        if (isRaised != isUp)
        {
            isRaised = isUp;
            context.SetAlarm(Alarm.NoRanges, isUp);
        }
    }

    private void Serve(ObservationEpoch measured, Fix verdict)
    {
        if (context.Settings.Get(CoreSettings.Site) is var wanted && wanted != site)
        {
            site = wanted;
            encoder.Station = site is Coordinates { HeightMm: not Scaled.Unknown } place
                ? LocalFrame.Of(place, place.HeightMm).Origin
                : null;
        }

        Send(encoder.Add(measured, verdict).ToArray());
    }

    private void Send(byte[] frames)
    {
        if (frames.Length == 0)
        {
            return;
        }

        RtcmWelcome? welcome =
            encoder.WelcomeVersion == welcomeVersion ? null : new(encoder.Welcome.ToArray(), site as Coordinates);
        welcomeVersion = encoder.WelcomeVersion;
        HasServed = true;
        foreach (IRtcmOutput output in outputs)
        {
            output.Send(frames, welcome);
        }
    }
}
