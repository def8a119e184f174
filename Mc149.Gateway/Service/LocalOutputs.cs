using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Local;

namespace Mc149.Gateway.Service;

/// <summary>All that hears the receiver at full rate: chrony, local servers, the recording and the raw topic.</summary>
internal sealed class LocalOutputs(GatewaySettings settings, Outbox outbox, HostAlarms alarms, Log log)
    : IReceiverObserver, IDisposable
{
    private readonly ChronyFeed? chrony = settings.ChronySocket is { } socket ? new ChronyFeed(socket, alarms) : null;

    public RunningChecks Checks { get; } = new(settings, alarms);

    public LocalServers? Servers { get; } = (settings.Gpsd ?? settings.Nmea) == null
        ? null
        : new LocalServers(settings.Gpsd, settings.Nmea, log);

    public Recorder? Recorder { get; } = settings.RecordFolder == null
        ? null
        : new Recorder(
            settings.RecordFolder,
            settings.Values[HostSettings.RecordSize],
            (int)settings.Values[CoreSettings.WeekFloor],
            alarms);

    public void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
        Checks.Observe(epoch, isTimeBelieved);
        Servers?.OnEpoch(epoch, isTimeBelieved);
        if (isTimeBelieved && epoch.UnixMs != Scaled.Unknown)
        {
            Recorder?.NoteTime(epoch.UnixMs);
        }
    }

    public void OnSky(Sky sky, Epoch epoch) => Servers?.OnSky(sky);

    public void OnPulse(long edgeUnixNs, long offsetNs)
    {
        chrony?.Send(edgeUnixNs, offsetNs);
        Servers?.OnPulse(edgeUnixNs, offsetNs);
    }

    public void OnArrivalSample(long unixMs, long arrivalSteadyNs)
    {
        long arrivalUnixNs = HostClock.UnixNs - (HostClock.SteadyNs - arrivalSteadyNs);
        chrony?.Send(arrivalUnixNs, arrivalUnixNs - (unixMs * HostClock.NsPerMs));
    }

    public void OnRaw(byte[] bytes, int offset, int count) => outbox.SendRaw(bytes.AsMemory(offset, count));

    public void Dispose()
    {
        Servers?.Dispose();
        Recorder?.Dispose();
        chrony?.Dispose();
    }
}
