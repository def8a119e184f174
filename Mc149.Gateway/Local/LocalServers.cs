using System.Net;
using Mc149.Gateway.Local.Nmea;
using Mc149.Gateway.Receiver;

namespace Mc149.Gateway.Local;

/// <summary>Serves every epoch to the other programs on the board: in gpsd's protocol, and as NMEA.</summary>
internal sealed class LocalServers : GatewayObserver, IDisposable
{
    private const long EpochLastsMs = 3000;
    private const long SkyLastsMs = 15_000;
    private const long LongestHoldMs = 250;
    private const Sentences AllButSky = Sentences.All & ~(Sentences.Gsa | Sentences.Gsv);

    // GP, which the oldest chart plotters insist on.
    private readonly NmeaWriter writer = new("GP");
    private readonly TcpServer<GpsdSession>? gpsd;
    private readonly TcpServer<bool>? nmea;
    private volatile ReceiverView view = new();
    private EpochReport? held;
    private bool isSkyNew;
    private long epochMs;
    private long heldMs;
    private long skyMs;

    public LocalServers(IPEndPoint? gpsdAddress, IPEndPoint? nmeaAddress, Log log)
    {
        gpsd = gpsdAddress == null ? null : new("gpsd", gpsdAddress, WelcomeToGpsd, log);
        nmea = nmeaAddress == null ? null : new("nmea", nmeaAddress, WelcomeToNmea, log);
        gpsd?.Start();
        nmea?.Start();
    }

    /// <summary>While it says so, an epoch waits for <see cref="OnSolution"/>, so that clients get each once.</summary>
    public Func<bool> ExpectsSolution { get; init; } = () => false;

    /// <summary>Takes the solver's answer to an epoch: the same with the solution, or null.</summary>
    public void OnSolution(EpochReport own, EpochReport? solved)
    {
        if (held == own)
        {
            held = solved ?? own;
            Release();
        }
    }

    public override void OnPort(string? path)
    {
        Release();
        Publish(new EpochReport());
        ToWatchers(watch => watch.WantsJson, GpsdReports.DeviceGone);
        view = new ReceiverView { Path = path, OpenedUtc = DateTime.UtcNow };
        ToWatchers(watch => watch.WantsJson, name => view.Device(name)!);
    }

    public override void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
        if (isTimeBelieved && epoch is { Fix: Fix.Ok, UnixMs: not Scaled.Unknown } && (epoch.UnixMs + 25) % 1000 < 50)
        {
            long nowNs = HostClock.UnixNs;
            long offsetNs = nowNs - (epoch.UnixMs * HostClock.NsPerMs);
            ToWatchers(watch => watch.WantsArrivals, path => GpsdReports.Offset("TOFF", path, nowNs, offsetNs));
        }

        Release();
        held = EpochReport.Of(epoch, isTimeBelieved);
        heldMs = HostClock.SteadyMs;
        if (!ExpectsSolution())
        {
            Release();
        }
    }

    public override void OnSky(Sky sky, Epoch epoch)
    {
        view = view with { Sky = SatelliteReport.Of(sky) };
        isSkyNew = true;
        skyMs = HostClock.SteadyMs;
        ToWatchers(watch => watch.WantsJson, path => GpsdReports.Sky(path, held ?? view.Epoch, view.Sky));
    }

    public override void OnPulse(long edgeUnixNs, long offsetNs) =>
        ToWatchers(watch => watch.WantsPulse, path => GpsdReports.Offset("PPS", path, edgeUnixNs, offsetNs));

    /// <summary>
    /// A client must not go on showing a fix from a module that has fallen silent.
    /// Writing also finds clients that have gone.
    /// </summary>
    public override void Tick(long nowMs)
    {
        if (view.Sky.Length > 0 && nowMs - skyMs > SkyLastsMs)
        {
            view = view with { Sky = [] };
        }

        if (nowMs - heldMs > LongestHoldMs)
        {
            Release();
        }

        if (nowMs - epochMs > EpochLastsMs && held == null)
        {
            Publish(new EpochReport());
        }
    }

    public void Dispose()
    {
        gpsd?.Dispose();
        nmea?.Dispose();
    }

    private static bool WelcomeToNmea(TcpClientLink client)
    {
        client.Start(_ => { }, () => true);
        return true;
    }

    private GpsdSession WelcomeToGpsd(TcpClientLink client)
    {
        var session = new GpsdSession(client, () => view);
        client.Send(GpsdReports.Line(GpsdReports.Version()));
        client.Start(session.Take, () => session.Watch.WantsPulse || session.Watch.WantsNmea);
        return session;
    }

    private void Release()
    {
        if (held != null)
        {
            Publish(held);
            held = null;
        }
    }

    private void Publish(EpochReport epoch)
    {
        view = view with { Epoch = epoch };
        epochMs = HostClock.SteadyMs;
        ToWatchers(watch => watch.WantsJson, path => GpsdReports.Fix(path, epoch));
        TcpClientLink[] listeners =
        [
            .. nmea?.Clients.Select(one => one.Client) ?? [],
            .. Watchers(watch => watch.WantsNmea).Select(one => one.Client),
        ];
        if (listeners.Length > 0)
        {
            // A sky is complete only after its epoch, so it goes with the next.
            var sentences = new ArrayBufferWriter<byte>();
            writer.Write(sentences, epoch, view.Sky, isSkyNew ? Sentences.All : AllButSky);
            byte[] bytes = sentences.WrittenSpan.ToArray();
            Array.ForEach(listeners, client => client.Send(bytes));
        }

        isSkyNew = false;
    }

    private IEnumerable<(TcpClientLink Client, GpsdSession State)> Watchers(Func<GpsdWatch, bool> wants) =>
        gpsd?.Clients.Where(one => wants(one.State.Watch)) ?? [];

    private void ToWatchers(Func<GpsdWatch, bool> wants, Func<string, JsonObject> report)
    {
        byte[]? line = null;
        foreach ((TcpClientLink client, GpsdSession session) in view.Path == null ? [] : Watchers(wants))
        {
            client.Send(
                session.Watch.Device is { } name
                    ? GpsdReports.Line(report(name))
                    : line ??= GpsdReports.Line(report(view.Path!)));
        }
    }
}
