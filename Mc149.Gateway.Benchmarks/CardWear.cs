using System.Diagnostics;
using System.Globalization;
using Mc149.Gateway.Cli.Demo;
using Mc149.Gateway.Simulator;

namespace Mc149.Gateway.Benchmarks;

/// <summary>
/// What a driving gateway writes to its card, as the block device under ext4 counts it. Five gateways run side by
/// side in real time, since the file system's journal goes by the clock. It needs root, for the loop devices.
/// </summary>
internal sealed class CardWear(Lab lab)
{
    private const double TargetMegabytesADay = 100;
    private const int SectorBytes = 512;

    // A lap and a stop take five minutes. Each gives a trip and two visits to the zone.
    private const int ParkSeconds = 120;

    // Within this an outage has made all its spools, at a cost that does not recur.
    private static readonly TimeSpan WarmUp = TimeSpan.FromMinutes(11);
    private static readonly TimeSpan Measured = TimeSpan.FromMinutes(10);

    public void Run()
    {
        int travelEvents = 0;
        lab.StartBroker(["mc149/+/event/travel"], (_, _, _) => Interlocked.Increment(ref travelEvents));
        int noBrokerPort = EmbeddedBroker.FreePort(0);
        string[] images =
        [
            StartOnCard("full", lab.BrokerPort, hasFeatures: true),
            StartOnCard("plain", lab.BrokerPort, hasFeatures: false),
            StartOnCard("full-outage", noBrokerPort, hasFeatures: true),
            StartOnCard("plain-outage", noBrokerPort, hasFeatures: false),
            StartOnCard("metered", lab.BrokerPort, hasFeatures: true, "--metered"),
        ];
        Thread.Sleep(WarmUp);
        long[] sectorsBefore = [.. images.Select(SectorsWritten)];
        int eventsBefore = travelEvents;
        Thread.Sleep(Measured);
        double[] written = [.. images.Select((image, i) => MegabytesADay(SectorsWritten(image) - sectorsBefore[i]))];
        int events = travelEvents - eventsBefore;
        if (events == 0)
        {
            throw new InvalidOperationException("No travel event came, so the features were not at work.");
        }

        string features = $"with a pulse, trips, zones ({events} events) and Home Assistant";
        Lab.Report($"Written to the card, driving {features}; the limit", written[0], TargetMegabytesADay, "MB/day", 1);
        Lab.Report("The same; driving without them", written[0], written[1], "MB/day", null);
        Lab.Report("The same in an outage; without them", written[2], written[3], "MB/day", 1.1);
        Lab.Report("With them and a broker, metered; not metered", written[4], written[0], "MB/day", null);
    }

    private static double MegabytesADay(long sectors) => sectors * SectorBytes / 1e6 / Measured.TotalDays;

    private static long SectorsWritten(string image)
    {
        string device = Directory.GetDirectories("/sys/block", "loop*").FirstOrDefault(IsBackedByImage)
            ?? throw new InvalidOperationException($"{image} is not mounted. This part needs root.");
        string[] counts = File.ReadAllText(device + "/stat").Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return long.Parse(counts[6], CultureInfo.InvariantCulture);

        bool IsBackedByImage(string device)
        {
            string path = device + "/loop/backing_file";
            return File.Exists(path) && File.ReadAllText(path).Trim() == image;
        }
    }

    // Gives the card's image. The mount, and with it the loop device, ends with the gateway.
    private string StartOnCard(string id, int brokerPort, bool hasFeatures, params string[] flags)
    {
        string image = lab.PathOf(id + ".img");
        string folder = Directory.CreateDirectory(lab.PathOf(id)).FullName;
        string port = lab.PathOf(id + ".tty");
        string pulses = lab.PathOf(id + ".pps");

        using (FileStream file = File.Create(image))
        {
            file.SetLength(256 << 20);
        }

        // Left to the kernel, the tables would be written during the measurement.
        const string AtOnce = "lazy_itable_init=0,lazy_journal_init=0";
        Process format = lab.Start("/sbin/mkfs.ext4", "-q", "-F", "-b", "4096", "-E", AtOnce, image);
        format.WaitForExit();

        lab.Start(lab.Binary, "simulate", "--link", port, "--pps", pulses, "--park", $"{ParkSeconds}");
        string[] features =
            ["--pps", "pipe:" + pulses, "--trips", "--stop-time", "60", "--zones", WriteZone(), "--home-assistant"];
        lab.Start([
            "unshare", "--mount", "sh", "-c", "mount -o loop \"$0\" \"$1\" && shift && exec \"$@\"", image, folder,
            lab.Binary, "run", "--id", id, "--port", port, "--broker", $"mqtt://127.0.0.1:{brokerPort}",
            "--state-dir", folder, .. flags, .. hasFeatures ? features : []]);
        return image;
    }

    private string WriteZone()
    {
        string path = lab.PathOf("zones.json");
        if (!File.Exists(path))
        {
            string centre = $"[{Route.Default.LongitudeDegrees},{Route.Default.LatitudeDegrees}]";
            File.WriteAllText(path, $$$"""
                {"type":"Feature","properties":{"name":"Depot","radius":150},
                 "geometry":{"type":"Point","coordinates":{{{centre}}}}}
                """);
        }

        return path;
    }
}
