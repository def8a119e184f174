using Mc149.Gateway.Local.Rtcm;
using Mc149.Gateway.Receiver;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Rtcm;

namespace Mc149.Gateway.Service.Observers;

/// <summary>Turns each judged epoch's ranges into RTCM for the ways out.</summary>
internal sealed class Corrections(ObserverContext context, RangeSupply ranges, IRtcmOutput[] outputs)
    : GatewayObserver, IDisposable
{
    private readonly RtcmEncoder encoder = new(ranges.Ephemerides, isMsm7: context.Settings[HostSettings.RtcmMsm] == 0);
    private object? site;
    private long welcomeVersion;

    public bool HasServed { get; private set; }

    public override void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
        if (ranges.Measured is { } measured)
        {
            Serve(measured, epoch.Fix);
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
