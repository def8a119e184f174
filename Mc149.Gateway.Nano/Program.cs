using System;
using System.IO;
using System.Text;
using System.Threading;
using Mc149.Gateway.Nano.Devices;
using Mc149.Gateway.Nano.Logic;
using Mc149.Protocol.Portable.Telemetry;
using nanoFramework.Runtime.Native;

namespace Mc149.Gateway.Nano;

internal static class Program
{
    private const string ConfigPath = "I:\\mc149.conf";
    private const int RebootAfterMs = 30_000;

    // Past the sum of all the timeouts in one attempt to connect.
    private const long NetworkStuckMs = 300_000;

    public static void Main()
    {
        try
        {
            Run();
        }
        catch (Exception failure)
        {
            Console.WriteLine("mc149: " + failure.Message + " (restarting in 30 s)");
        }

        // The ESP32 port has no watchdog, so whatever ends the loop ends in a fresh start.
        Thread.Sleep(RebootAfterMs);
        Power.RebootDevice();
    }

    private static void Run()
    {
        byte[] file = File.Exists(ConfigPath) ? FirmwareConfig.ToUtf8(File.ReadAllBytes(ConfigPath)) : throw new IOException(ConfigPath + " is missing. Deploy it with nanoff.");
        var config = new FirmwareConfig(Encoding.UTF8.GetString(file, 0, file.Length));
        string runId = Guid.NewGuid().ToString().Substring(0, 8);
        var topics = new Topics(config["id"]);
        var mailbox = new Mailbox(topics, config.BacklogCapacity);

        // The module is read from the start; the network may take minutes, or never come.
        using var board = new Esp32Board(config);
        var station = new Station(board, mailbox, topics, config.CoreOptions(runId));
        var courier = new Courier(new WifiBroker(config, "mc149" + runId, board.CoreWake), mailbox, topics, board);
        new Thread(() =>
        {
            while (true)
            {
                board.NetworkWake.WaitOne(courier.Step(), false);
            }
        }).Start();

        while ((board.SteadyNs / 1_000_000) - courier.LastStepMs < NetworkStuckMs)
        {
            board.CoreWake.WaitOne(station.Step(), false);
        }

        throw new IOException("the network thread has stopped");
    }
}
