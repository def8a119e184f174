using System.Buffers;
using System.Globalization;
using System.IO.Compression;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Cli.Demo;
using Mc149.Gateway.Service;
using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gateway.Benchmarks;

/// <summary>What a carrier would charge: both directions through a relay to mosquitto, with TLS and TCP/IP.</summary>
internal sealed class DataPlan(Lab lab)
{
    private const int DaySeconds = 86_400;
    private const int MonthDays = 31;
    private const string Mast = "mast-7";

    private readonly int tlsPort = EmbeddedBroker.FreePort(0);
    private X509Certificate2? certificate;

    /// <param name="drivePath">A gzipped NMEA log, or null.</param>
    public void Run(string? drivePath)
    {
        StartBroker();
        Console.WriteLine("| Case | Positions an hour | kB an hour | MB a month |\n|---|---|---|---|");
        Report("Parked, `--metered`", Parked(DaySeconds, _ => true), isMetered: true);
        Report("The same under MQTT 3.1.1", Parked(DaySeconds, _ => true), isMetered: true, speaks5: false);
        Report(
            "The same under MQTT 5, with a fix that comes and goes every 10 s",
            Parked(DaySeconds, second => second / 10 % 2 == 0),
            isMetered: true);
        Report("Parked, default", Parked(DaySeconds / 4, _ => true), isMetered: false);
        if (drivePath != null)
        {
            Report("Driving, `--metered`", Logged(drivePath), isMetered: true);
            Report("Driving, default", Logged(drivePath), isMetered: false);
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

    // Each sentence at the time of the last that had one.
    private static IEnumerable<(long AtMs, byte[] Bytes)> Logged(string path)
    {
        using var reader = new StreamReader(new GZipStream(File.OpenRead(path), CompressionMode.Decompress));
        (long? firstMs, long atMs) = (null, 0);
        while (reader.ReadLine() is { } line)
        {
            if (line.Split(',') is [[.., 'G', 'G', 'A'] or [.., 'R', 'M', 'C'], { Length: >= 6 } time, ..])
            {
                var timeOfDay = TimeSpan.ParseExact(time[..6], "hhmmss", CultureInfo.InvariantCulture);
                long ms = (long)timeOfDay.TotalMilliseconds;
                atMs = ms - (firstMs ??= ms);
            }

            yield return (atMs, Encoding.ASCII.GetBytes(line + "\r\n"));
        }
    }

    private void Report(string name, IEnumerable<(long AtMs, byte[] Bytes)> epochs, bool isMetered, bool speaks5 = true)
    {
        using var relay = new CountingRelay(tlsPort);
        BrokerSettings broker = BrokerSettings.Loopback(relay.Port) with
        {
            Scheme = "mqtts",
            Authorities = [certificate!],
            SpeaksMqtt5 = speaks5,
        };
        var settings = new GatewaySettings("", broker, "") { Id = Mast, HostName = Mast};
        settings.Values[CoreSettings.Metered] = isMetered ? 1 : 0;
        using var gateway = new FastGateway(settings);
        double hours = 0;
        foreach ((long atMs, byte[] bytes) in epochs)
        {
            gateway.Play(bytes, atMs);
            hours = atMs / 3.6e6;
        }

        double bytesPerHour = relay.Bytes / hours;
        double mbPerMonth = bytesPerHour * 24 * MonthDays / 1e6;
        Console.WriteLine($"| {name} | {gateway.Positions / hours:0} | {bytesPerHour / 1e3:0.0} | {mbPerMonth:0.0} |");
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
