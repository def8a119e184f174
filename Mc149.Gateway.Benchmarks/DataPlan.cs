using System.Buffers;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Broker.Zones;
using Mc149.Gateway.Cli.Demo;
using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Platform;
using Mc149.Gateway.Receiver.Pps;
using Mc149.Gateway.Service;
using Mc149.Gateway.Service.Travel;
using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Telemetry;
using NetTopologySuite.Geometries;

namespace Mc149.Gateway.Benchmarks;

/// <summary>What a carrier would charge: both directions through a relay to mosquitto, with TLS and TCP/IP.</summary>
internal sealed class DataPlan(Lab lab)
{
    private const int DaySeconds = 86_400;
    private const int MonthDays = 31;
    private const int WorkingHours = 22 * 6;
    private const int ConnectionsADay = 10;
    private const string Mast = "mast-7";
    private const string Day = "ranges/day.nvmx.gz";
    private const string Drive = "field/drive.nmea.gz";

    private readonly int tlsPort = EmbeddedBroker.FreePort(0);
    private X509Certificate2? certificate;

    public void Run()
    {
        StartBroker();
        Console.WriteLine("| Case | Positions an hour | kB an hour | MB in 31 days |\n|---|---|---|---|");
        var metered = new PlanCase("metered on");
        var van = new PlanCase("metered on trips on");
        Report("Parked, `--metered`, on a real log", Replayed(Day), metered);
        Report("The same under a steady sky, simulated", Parked(DaySeconds, _ => true), metered);
        Report("The real log under MQTT 3.1.1", Replayed(Day), metered with { Speaks5 = false });
        Report("The real log under MQTT 5, with a pulse's record", Replayed(Day), metered with { HasPulse = true });
        Report("Parked, drifting by 34 m", Replayed("made/parked-drift.nmea.gz"), metered);
        Report("Parked, with a fix that comes and goes every 10 s", Parked(DaySeconds, second => second / 10 % 2 == 0),
            metered);
        Report("Driving, `--metered --trips`", Replayed(Drive), van);
        Report("Parked, default", Parked(DaySeconds / 4, _ => true), new PlanCase("metered off"));
        Report("Driving, default", Replayed(Drive), new PlanCase("metered off"));
        ReportMonthOf(van with { HasZones = true });
    }

    // Ten of them lie on the road, as customers would, and the rest beside the whole of it.
    private static ZoneMap ZonesAlong(List<Scene> drive)
    {
        Scene[] fixes = [.. drive.Where(scene => scene.HasFix)];
        return new ZoneMap([.. Enumerable.Range(0, 200).Select(Circle)]);

        ZonePart Circle(int number)
        {
            Scene near = fixes[number * fixes.Length / 200];
            double northDegrees = number % 20 == 0 ? 0 : 1;
            var centre = new TravelFix(0, near.LatitudeDegrees + northDegrees, near.LongitudeDegrees, 0);
            Coordinate[] ring =
            [
                .. Enumerable.Range(0, 65).Select(corner => double.SinCosPi(corner % 64 / 32.0))
                    .Select(way => centre.Moved((100 + number) * way.SinPi, (100 + number) * way.CosPi))
                    .Select(corner => new Coordinate(corner.Longitude, corner.Latitude)),
            ];
            return new ZonePart(new Zone($"Customer {number}", null), [ring]);
        }
    }

    private static IEnumerable<(long AtMs, byte[] Bytes)> Parked(int seconds, Func<int, bool> hasFix)
    {
        Route mast = Route.Default with { SizeMetres = 0 };
        for (int second = 0; second <= seconds; second++)
        {
            var bytes = new ArrayBufferWriter<byte>();
            Scene scene = mast.At(Lab.TimeOf(1000, second), SatelliteSystems.Both, withSky: true);
            NvmxOutput.WriteEpoch(bytes, scene with { HasFix = hasFix(second) }, withSatellites: true);
            yield return (1000L * second, bytes.WrittenSpan.ToArray());
        }
    }

    // Each epoch at its own time. A log of one in 30 s would look like a module that falls silent,
    // so there each is repeated with the times between.
    private static IEnumerable<(long AtMs, byte[] Bytes)> Replayed(string capture)
    {
        List<Scene> fixes = ScenesOf(capture);
        foreach ((Scene fix, Scene next) in fixes.Zip(fixes.Skip(1)))
        {
            for (DateTime utc = fix.Utc; utc < next.Utc.AddSeconds(-0.5); utc = utc.AddSeconds(1))
            {
                var bytes = new ArrayBufferWriter<byte>();
                Scene scene = Route.Default.At(utc, SatelliteSystems.Both, withSky: true);
                bool hasFix = fix.HasFix && (utc == fix.Utc || fix.SpeedMetresPerSecond < 1);
                NvmxOutput.WriteEpoch(
                    bytes, fix with { Utc = utc, Sky = scene.Sky, HasFix = hasFix }, withSatellites: true);
                yield return ((long)(utc - fixes[0].Utc).TotalMilliseconds, bytes.WrittenSpan.ToArray());
            }
        }
    }

    private static List<Scene> ScenesOf(string capture)
    {
        var fixes = new List<Scene>();
        var decoder = new CaptureDecoder(
            (epoch, _, _) => fixes.AddRange(epoch.UnixMs == Scaled.Unknown ? [] : [SceneOf(epoch)]), null);
        new Capture(["../shared/captures/" + capture], new DateOptions(), Log.Default).Read(decoder, decoder);
        return fixes;
    }

    private static Scene SceneOf(Epoch epoch)
    {
        static double Units(long value, double scale) => value == Scaled.Unknown ? 0 : value / scale;
        (double east, double north) = double.SinCosPi(Units(epoch.TrackMillidegrees, 180e3));
        return new Scene(DateTime.UnixEpoch.AddMilliseconds(epoch.UnixMs))
        {
            HasFix = epoch.Fix == Fix.Ok,
            LatitudeDegrees = Units(epoch.LatitudeNanodegrees, 1e9),
            LongitudeDegrees = Units(epoch.LongitudeNanodegrees, 1e9),
            HeightMetres = Units(epoch.HeightAboveEllipsoidMm, 1e3),
            EastMetresPerSecond = east * Units(epoch.SpeedMmPerSecond, 1e3),
            NorthMetresPerSecond = north * Units(epoch.SpeedMmPerSecond, 1e3),
        };
    }

    private void ReportMonthOf(PlanCase van)
    {
        byte[] packed = ZonePacker.Pack(ZonesAlong(ScenesOf(Drive)));
        var fleet = new Topics(null);
        var broker = BrokerSettings.Loopback(lab.BrokerPort);
        new SetPublisher(broker, fleet, TimeSpan.FromMinutes(1)).Publish(packed);
        using (var oneShot = new OneShotSession(broker, TimeSpan.FromMinutes(1)))
        {
            string document = $$"""{"revision":1,"zones":"{{ZoneSetName.Of(packed).Setting}}"}""";
            oneShot.Session.Publish(fleet.Desired, document, retain: true);
            oneShot.Next();
        }

        PlanCost driving = Report("Driving, with 200 zones of 64 corners, ten on its way", Replayed(Drive), van);
        PlanCost parked = Measure(Replayed(Day), van);
        double bytes = (WorkingHours * driving.BytesPerHour) + (((24 * MonthDays) - WorkingHours) * parked.BytesPerHour)
            + (ConnectionsADay * MonthDays * parked.ReconnectionBytes) + driving.StartBytes;
        Console.WriteLine($"| A van that drives so for {WorkingHours} hours and is parked for the rest. It fetches its "
            + $"zones once ({driving.StartBytes / 1e3:0} kB), and makes {ConnectionsADay} new connections a day "
            + $"({parked.ReconnectionBytes / 1e3:0.0} kB each) | | | {bytes / 1e6:0.0} |");
    }

    private PlanCost Report(string name, IEnumerable<(long AtMs, byte[] Bytes)> epochs, PlanCase plan)
    {
        PlanCost cost = Measure(epochs, plan);
        double mbPerMonth = cost.BytesPerHour * 24 * MonthDays / 1e6;
        Console.WriteLine($"| {name} | {cost.PositionsPerHour:0} | {cost.BytesPerHour / 1e3:0.0} | {mbPerMonth:0.0} |");
        return cost;
    }

    private PlanCost Measure(IEnumerable<(long AtMs, byte[] Bytes)> epochs, PlanCase plan)
    {
        using var relay = new CountingRelay(tlsPort);
        using var gateway = new FastGateway(SettingsOf(plan, relay.Port));
        long startBytes = 0;
        if (plan.HasZones)
        {
            gateway.FetchZones();
            startBytes = relay.Bytes;
        }

        long endMs = 0;
        foreach ((long atMs, byte[] bytes) in epochs)
        {
            gateway.Play(bytes, atMs);
            endMs = atMs;
        }

        double hours = endMs / 3.6e6;
        long playedBytes = relay.Bytes;
        double positionsPerHour = gateway.Positions / hours;
        gateway.Reconnect();
        long reconnectionBytes = relay.Bytes - playedBytes;
        return new PlanCost(positionsPerHour, (playedBytes - startBytes) / hours, startBytes, reconnectionBytes);
    }

    private GatewaySettings SettingsOf(PlanCase plan, int port)
    {
        BrokerSettings broker = BrokerSettings.Loopback(port) with
        {
            Scheme = "mqtts",
            Authorities = [certificate!],
            SpeaksMqtt5 = plan.Speaks5,
        };
        var settings = new GatewaySettings("", broker, lab.PathOf($"state-{port}"))
        {
            Id = Mast,
            HostName = Mast,
            Pulse = plan.HasPulse ? PulseSettings.Parse("pipe:none", false) : null,
        };
        settings.Values[CoreSettings.WeekFloor] =
            new DateOnly(2010, 1, 1).DayNumber - new DateOnly(1970, 1, 1).DayNumber;
        foreach (string[] pair in plan.Switches.Split(' ').Chunk(2))
        {
            settings.Values[HostSettings.Table.Find(pair[0], SettingUse.Config)!] = pair[1] == "on" ? 1 : 0;
        }

        return settings;
    }

    private void StartBroker()
    {
        using var key = RSA.Create(2048);
        var request = new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        File.WriteAllText(lab.PathOf("tls.pem"), certificate.ExportCertificatePem());
        File.WriteAllText(lab.PathOf("tls.key"), key.ExportPkcs8PrivateKeyPem());
        string listener = $"user {Environment.UserName}\n"
            + $"listener {tlsPort} 127.0.0.1\n"
            + $"certfile {lab.PathOf("tls.pem")}\n"
            + $"keyfile {lab.PathOf("tls.key")}\n";
        lab.StartBroker(["none"], (_, _, _) => { }, listener);
    }

    private sealed record PlanCase(string Switches, bool Speaks5 = true, bool HasPulse = false, bool HasZones = false);

    private sealed record PlanCost(
        double PositionsPerHour, double BytesPerHour, long StartBytes, long ReconnectionBytes);
}
