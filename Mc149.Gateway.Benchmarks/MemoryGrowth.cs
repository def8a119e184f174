using System.Diagnostics;
using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.Storage;
using Mc149.Protocol.Portable.Nmea;

namespace Mc149.Gateway.Benchmarks;

/// <summary>The peak of a process's memory after a large job, beside its own peak after a tenth of that job.</summary>
internal sealed class MemoryGrowth(Lab lab)
{
    private const double TargetRatio = 1.2;

    private int replies;
    private int drained;

    public void Run()
    {
        Process broker = lab.StartBroker(["mc149/reply", "mc149/position/backlog"], Count).Broker;
        MeasureCommands();
        MeasureBacklog();
        MeasureDecode();
        Lab.Stop(broker);
    }

    private static double PeakMebibytes(Process process) => Lab.StatusOf(process, "VmHWM") / 1024.0;

    private static void WaitUntil(Func<bool> isDone)
    {
        if (!SpinWait.SpinUntil(isDone, TimeSpan.FromMinutes(2)))
        {
            throw new InvalidOperationException("The gateway did not finish its job.");
        }
    }

    private void Count(string topic, string payload, long arrived) =>
        Interlocked.Increment(ref topic == "mc149/reply" ? ref replies : ref drained);

    private void MeasureCommands()
    {
        Process simulator = lab.Start(lab.Binary, "simulate", "--link", lab.PathOf("flooded"));

        // MQTT 5 would have the broker hold the large command back.
        Process gateway = lab.StartGateway(lab.PathOf("flooded"), "--mqtt-version", "3.1.1");
        WaitUntil(() => Publish("-m", "interval 0") && Volatile.Read(ref replies) > 0);

        Ask(1000, "-m", "raim on", "--repeat", "1000");
        double smallMebibytes = PeakMebibytes(gateway);
        Ask(5000, "-m", "raim on", "--repeat", "5000");
        Ask(5000, "-m", "nonsense", "--repeat", "5000");
        File.WriteAllText(lab.PathOf("large"), new string('[', 10_000_000));
        Ask(1, "-f", lab.PathOf("large"));

        const string Measure = "Peak memory after 10,000 commands and one of 10 MB; after 1000";
        Lab.Report(Measure, PeakMebibytes(gateway), smallMebibytes, "MiB", TargetRatio);
        Array.ForEach([gateway, simulator], Lab.Stop);
    }

    private void Ask(int count, params string[] words)
    {
        int awaited = Volatile.Read(ref replies) + count;
        WaitUntil(() => Publish(words));
        WaitUntil(() => Volatile.Read(ref replies) >= awaited);
    }

    private bool Publish(params string[] words)
    {
        Process sender =
            lab.Start(["mosquitto_pub", "-h", "127.0.0.1", "-p", $"{lab.BrokerPort}", "-t", "mc149/cmd", .. words]);
        sender.WaitForExit();
        return sender.ExitCode == 0;
    }

    private void MeasureBacklog()
    {
        const int Day = 86_400;
        byte[] payload = Encoding.ASCII.GetBytes(new string('x', 160));
        using (var spool = new Spool(lab.PathOf("state/spool.db")))
        {
            spool.Write([], Enumerable.Range(1, Day).Select(id => new SpoolRow(id, payload)));
        }

        Volatile.Write(ref drained, 0);
        Process gateway = lab.StartGateway(lab.PathOf("none"), "--backlog-rate", "10000");
        WaitUntil(() => Volatile.Read(ref drained) >= Day / 10);
        double smallMebibytes = PeakMebibytes(gateway);
        WaitUntil(() => Volatile.Read(ref drained) >= Day);

        const string Measure = "Peak memory after a day's backlog; after a tenth of it";
        Lab.Report(Measure, PeakMebibytes(gateway), smallMebibytes, "MiB", TargetRatio);
        Lab.Stop(gateway);
    }

    private void MeasureDecode()
    {
        const int Epochs = 50_000;
        using Process decode = Process.Start(new ProcessStartInfo(lab.Binary, ["decode", "-"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        })!;
        decode.BeginOutputReadLine();
        double smallMebibytes = 0;
        for (int second = 0; second < Epochs; second++)
        {
            // The pipe holds little, so the writer is never far ahead.
            decode.StandardInput.BaseStream.Write(Lab.Epoch(Lab.TimeOf(1000, second), Sentences.All, withSky: true));
            if (second == Epochs / 10)
            {
                smallMebibytes = PeakMebibytes(decode);
            }
        }

        const string Measure = "Peak memory of `decode` after 50,000 epochs; after 5000";
        Lab.Report(Measure, PeakMebibytes(decode), smallMebibytes, "MiB", TargetRatio);
        Lab.Stop(decode);
    }
}
