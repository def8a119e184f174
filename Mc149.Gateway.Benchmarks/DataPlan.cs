using System.Buffers;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Cli.Demo;
using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Platform;
using Mc149.Gateway.Receiver.Pps;
using Mc149.Gateway.Service;
using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gateway.Benchmarks;

/// <summary>What a carrier would charge: both directions through a relay to mosquitto, with TLS and TCP/IP.</summary>
internal sealed class DataPlan(Lab lab)
{
    private const int DaySeconds = 86_400;
    private const int MonthDays = 31;
    private const int WorkingHours = 22 * 6;
    private const string Mast = "mast-7";

    private readonly int tlsPort = EmbeddedBroker.FreePort(0);
    private X509Certificate2? certificate;

    public void Run()
    {
        StartBroker();
        Console.WriteLine("| Case | Positions an hour | kB an hour | MB in 31 days |\n|---|---|---|---|");
        double parkedMb = Report("Parked, `--metered`, on a real log", Replayed("ranges/day.nvmx.gz"), "metered on");
        Report("The same under a steady sky, simulated", Parked(DaySeconds, _ => true), "metered on");
        Report("The real log under MQTT 3.1.1", Replayed("ranges/day.nvmx.gz"), "metered on", speaks5: false);
        Report("The real log under MQTT 5, with a pulse's record", Replayed("ranges/day.nvmx.gz"), "metered on",
            hasPulse: true);
        Report("Parked, drifting by 34 m", Replayed("made/parked-drift.nmea.gz"), "metered on");
        Report("Parked, with a fix that comes and goes every 10 s", Parked(DaySeconds, second => second / 10 % 2 == 0),
            "metered on");
        double drivingMb =
            Report("Driving, `--metered --trips`", Replayed("field/drive.nmea.gz"), "metered on trips on");
        double share = WorkingHours / (24.0 * MonthDays);
        Console.WriteLine($"| A van that drives for {WorkingHours} hours, and is parked for the rest | | | "
            + $"{double.Lerp(parkedMb, drivingMb, share):0.0} |");
        Report("Parked, default", Parked(DaySeconds / 4, _ => true), "metered off");
        Report("Driving, default", Replayed("field/drive.nmea.gz"), "metered off");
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
        var fixes = new List<Scene>();
        var decoder = new CaptureDecoder(
            (epoch, _, _) => fixes.AddRange(epoch.UnixMs == Scaled.Unknown ? [] : [SceneOf(epoch)]), null);
        new Capture(["../shared/captures/" + capture], new DateOptions(), Log.Default).Read(decoder, decoder);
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

    private double Report(string name, IEnumerable<(long AtMs, byte[] Bytes)> epochs, string switches, bool speaks5 =
        true, bool hasPulse = false)
    {
        using var relay = new CountingRelay(tlsPort);
        BrokerSettings broker = BrokerSettings.Loopback(relay.Port) with
        {
            Scheme = "mqtts",
            Authorities = [certificate!],
            SpeaksMqtt5 = speaks5,
        };
        var settings = new GatewaySettings("", broker, "") { Id = Mast, HostName = Mast };
        settings.Values[CoreSettings.WeekFloor] =
            new DateOnly(2010, 1, 1).DayNumber - new DateOnly(1970, 1, 1).DayNumber;
        foreach (string[] pair in switches.Split(' ').Chunk(2))
        {
            settings.Values[HostSettings.Table.Find(pair[0], SettingUse.Config)!] = pair[1] == "on" ? 1 : 0;
        }

        using var gateway =
            new FastGateway(settings with { Pulse = hasPulse ? PulseSettings.Parse("pipe:none", false) : null });
        double hours = 0;
        foreach ((long atMs, byte[] bytes) in epochs)
        {
            gateway.Play(bytes, atMs);
            hours = atMs / 3.6e6;
        }

        double bytesPerHour = relay.Bytes / hours;
        double mbPerMonth = bytesPerHour * 24 * MonthDays / 1e6;
        Console.WriteLine($"| {name} | {gateway.Positions / hours:0} | {bytesPerHour / 1e3:0.0} | {mbPerMonth:0.0} |");
        return mbPerMonth;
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
}
