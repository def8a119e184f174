using System;
using System.Threading;
using Mc149.Gateway.Nano.Logic;
using Mc149.Protocol.Portable.Control;

namespace Mc149.Gateway.Nano.Tests.Shared;

/// <summary>
/// Ten minutes of the whole firmware, with its threads: commands, desired settings, an outage and a power cut.
/// It reports a line for each message that reaches the broker, for a test to judge.
/// </summary>
internal sealed class FirmwareStory(HeapMeter measureHeap, LineHandler report)
{
    public const int OutageStartSecond = 40;
    public const int OutageEndSecond = 440;
    public const int PowerCutSecond = 500;
    public const int EndSecond = 520;

    // 2026-03-01, 10:00 UTC.
    private const long StartUnixMs = 1_772_359_200_000;
    private const string Config = "broker = h\nid = a\npps-pin = 4\nprotocol = nmea\nbacklog = 1000";
    private const string Desired = "{\"revision\":7,\"trips\":true,\"zones\":{\"a\":[\"}\"]},\"time-limit\":9000000}";

    private readonly MadeUpBroker broker = new(report);
    private MadeUpBoard? board;
    private Thread? power;
    private int bootSecond;
    private int second;

    public void Tell()
    {
        Boot();
        PlayUntil(10);
        broker.Send("mc149/a/cmd", SavedText.Write("{\"id\":\"raim\",\"raim\":false}"));
        PlayUntil(15);
        broker.Send("mc149/cmd/desired", new byte[5000]);
        PlayUntil(20);
        broker.RetainedForFleet = SavedText.Write(Desired);
        broker.Send("mc149/cmd/desired", broker.RetainedForFleet);
        PlayUntil(OutageStartSecond);
        broker.IsDown = true;
        PlayUntil(OutageEndSecond);
        broker.IsDown = false;
        PlayUntil(PowerCutSecond);
        CutPower();

        broker.RetainedForFleet = null;
        Boot();
        PlayUntil(EndSecond);
        report("commands " + board!.Commands);
        CutPower();
    }

    private static string TwoDigits(int number) => (number < 10 ? "0" : "") + number;

    private static string Sentence(string body)
    {
        int checksum = 0;
        foreach (byte letter in SavedText.Write(body))
        {
            checksum ^= letter;
        }

        return "$" + body + "*" + "0123456789ABCDEF"[checksum >> 4] + "0123456789ABCDEF"[checksum & 15] + "\r\n";
    }

    private void Boot()
    {
        byte[]? flash = board?.Flash;
        bootSecond = second;
        board = new MadeUpBoard(flash, measureHeap, report);
        var firmware = new Firmware(new FirmwareConfig(Config), "run" + second, board, broker);
        power = new Thread(() =>
        {
            try
            {
                firmware.Run();
            }
            catch (ObjectDisposedException)
            {
                report("log the power is cut");
            }
        });
        power.Start();
    }

    private void CutPower()
    {
        board!.CutPower();
        power!.Join();
        power = null;
        broker.Close();
    }

    private void PlayUntil(int endSecond)
    {
        for (; second < endSecond; second++)
        {
            long steadyMs = (second - bootSecond) * 1000L;
            board!.Pulse((StartUnixMs + (second * 1000L)) * 1_000_000, steadyMs * 1_000_000);
            board.Clock.AdvanceTo(steadyMs + 50);
            byte[] epoch = Epoch();
            board.Send(epoch, 0, epoch.Length);
            board.WakeCore();
            for (int ms = 250; ms <= 1000; ms += 250)
            {
                board.Clock.AdvanceTo(steadyMs + ms);
                broker.Answer();
            }

            board.Clock.AdvanceTo(steadyMs + 1000);
        }
    }

    private byte[] Epoch()
    {
        string time = "10" + TwoDigits(second / 60) + TwoDigits(second % 60) + ".00";
        string place = "5548.3" + (10_000 + second) + ",N,03732.508000,E";
        return SavedText.Write(
            Sentence("GNGGA," + time + "," + place + ",1,12,0.9,170.093,M,14.5,M,,")
            + Sentence("GNRMC," + time + ",A," + place + ",0.015,214.18,010326,,,A,V"));
    }
}
