using System.Buffers;
using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Cli.Demo;
using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable.Nmea;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Benchmarks;

/// <summary>
/// What every measurement needs: a folder, processes that end with it, a broker on loopback, and made-up epochs.
/// </summary>
internal sealed class Lab(string binary) : IDisposable
{
    public const Sentences SentAt20Hz = Sentences.Gga | Sentences.Rmc | Sentences.Vtg | Sentences.Zda;
    public const string TableHead = "| Measure | mc149 | Peer | Ratio | Target | |\n|---|---|---|---|---|---|";

    // Today, so that gpsd sees no rollover to repair.
    private static readonly DateTime Midnight = DateTime.UtcNow.Date;

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("mc149-bench-");
    private readonly ConcurrentBag<Process> started = [];

    public string Binary => binary;

    public int BrokerPort { get; } = EmbeddedBroker.FreePort(0);

    public static DateTime TimeOf(long stepMs, int index) => Midnight.AddMilliseconds(stepMs * index);

    /// <summary>One epoch, as NVMX if the mask is empty.</summary>
    public static byte[] Epoch(DateTime utc, Sentences mask, bool withSky)
    {
        var bytes = new ArrayBufferWriter<byte>();
        Scene scene = Route.Default.At(utc, SatelliteSystems.Both, withSky: withSky || mask != Sentences.None);
        if (mask == Sentences.None)
        {
            NvmxOutput.WriteEpoch(bytes, scene, withSky);
        }
        else
        {
            NmeaOutput.WriteEpoch(bytes, scene, mask);
        }

        return bytes.WrittenSpan.ToArray();
    }

    public static double Percentile(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values.Order()];
        return sorted[(int)Math.Round(share * (sorted.Length - 1))];
    }

    /// <summary>A row of the table, for a cost: less is better.</summary>
    public static void Report(string measure, double ours, double peer, string unit, double? targetRatio)
    {
        double ratio = ours / peer;
        string verdict = targetRatio switch
        {
            null => "",
            _ when ratio <= targetRatio => "met",
            _ => "**missed**",
        };
        string costs = $"{ours:0.##} {unit} | {peer:0.##} {unit}";
        Console.WriteLine($"| {measure} | {costs} | {ratio:0.000} | {targetRatio:0.###} | {verdict} |");
    }

    public static long StatusOf(Process process, string name)
    {
        string row = File.ReadLines($"/proc/{process.Id}/status")
            .First(line => line.StartsWith(name + ":", StringComparison.Ordinal));
        string[] words = row.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        return long.Parse(words[1], CultureInfo.InvariantCulture);
    }

    public static void Stop(Process process)
    {
        process.Kill();
        process.WaitForExit();
    }

    public string PathOf(string name) => Path.Combine(folder.FullName, name);

    public Process Start(params string[] words)
    {
        Process process = Process.Start(new ProcessStartInfo(words[0], words[1..]) { RedirectStandardError = true })!;
        process.BeginErrorReadLine();
        started.Add(process);
        return process;
    }

    public Process StartGateway(string port, params string[] flags)
    {
        string broker = $"mqtt://127.0.0.1:{BrokerPort}";
        string[] folder = flags.Contains("--state-dir") ? [] : ["--state-dir", PathOf("state")];
        return Start([binary, "run", "--port", port, "--broker", broker, .. folder, .. flags]);
    }

    /// <summary>
    /// Starts mosquitto and a subscriber, which calls back with the topic, the payload and the time of arrival.
    /// </summary>
    public (Process Broker, MqttSession Subscriber) StartBroker(
        string[] filters, Action<string, string, long> onMessage, string moreConfig = "")
    {
        string config = $"listener {BrokerPort} 127.0.0.1\n"
            + "allow_anonymous true\n"
            + "set_tcp_nodelay true\n"
            + "max_queued_messages 1000000\n";
        File.WriteAllText(PathOf("mosquitto.conf"), moreConfig + config);
        Process broker = Start("/usr/sbin/mosquitto", "-c", PathOf("mosquitto.conf"));
        MqttSession? session = null;
        for (int attempt = 0; session == null; attempt++)
        {
            try
            {
                session = new BrokerConnector(BrokerSettings.Loopback(BrokerPort)).Open();
            }
            catch (Platform.FailureException) when (attempt < 5000)
            {
                Thread.Sleep(1);
            }
        }

        session.Subscribe(filters, MqttQualityOfServiceLevel.AtMostOnce);
        session.Receive();
        new Thread(() => Listen(session, onMessage)) { IsBackground = true }.Start();
        return (broker, session);
    }

    public void Dispose()
    {
        foreach (Process process in started.Where(process => !process.HasExited))
        {
            Stop(process);
        }

        folder.Delete(recursive: true);
    }

    private static void Listen(MqttSession session, Action<string, string, long> onMessage)
    {
        using var keepAlive = new Timer(_ => session.Send(MqttPingReqPacket.Instance), null, 10_000, 10_000);
        try
        {
            while (true)
            {
                MqttPacket packet = session.Receive();
                long arrived = Stopwatch.GetTimestamp();
                if (packet is MqttPublishPacket { Retain: false } message)
                {
                    onMessage(message.Topic, Encoding.UTF8.GetString(message.Payload.ToArray()), arrived);
                }
            }
        }
        catch (Platform.FailureException)
        {
            session.Dispose();
        }
    }
}
