using System;
using System.IO;
using System.Threading;
using Mc149.Gateway.Nano.Devices;
using Mc149.Gateway.Nano.Logic;
using Mc149.Protocol.Portable.Control;
using nanoFramework.Runtime.Native;

namespace Mc149.Gateway.Nano;

internal static class Program
{
    private const string ConfigPath = "I:\\mc149.conf";
    private const int RebootAfterMs = 30_000;

    public static void Main()
    {
        try
        {
            Run();
        }
        catch (Exception failure)
        {
            Console.WriteLine("mc149: " + FailureText.Describe(failure) + "; restarting in 30 s");
        }

        // The ESP32 port has no watchdog, so whatever ends the loop ends in a fresh start.
        Thread.Sleep(RebootAfterMs);
        Power.RebootDevice();
    }

    private static void Run()
    {
        string text = ReadText(ConfigPath) ?? throw new IOException(ConfigPath + " is missing. Deploy it with nanoff.");
        var config = new FirmwareConfig(text);
        var tls = new TlsFiles(config, ReadText);
        string runId = Guid.NewGuid().ToString().Substring(0, 8);
        using var board = new Esp32Board(config);
        new Firmware(config, runId, board, new WifiBroker(config, tls, config.ClientId(runId))).Run();
        throw new IOException("the network thread has stopped");
    }

    private static string? ReadText(string path) => File.Exists(path) ? SavedText.Read(File.ReadAllBytes(path)) : null;
}
