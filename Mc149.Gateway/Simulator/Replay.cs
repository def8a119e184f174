using System.Runtime.InteropServices;
using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Receiver.Serial;

namespace Mc149.Gateway.Simulator;

/// <summary>
/// Plays a capture's own bytes, an epoch at a time, at the pace of its time stamps.
/// Commands are answered, but change nothing.
/// </summary>
internal sealed class Replay(PseudoTerminal port, double speed, CancellationToken stop) : IFrameSink
{
    // A longer gap is skipped. At the pace of life, a gateway takes that for a jump in time.
    private const long LongestPauseMs = 300_000;
    private const int MaxBurstBytes = 1 << 16;

    private readonly SimulatedModule answerer = new(Route.Default, 1_490_042);
    private readonly ArrayBufferWriter<byte> answers = new();
    private readonly byte[] commands = new byte[256];
    private readonly List<byte> burst = [];
    private int wholeBytes;
    private string idsInBurst = "";
    private long burstTimeMs = Scaled.Unknown;
    private long lastTimeMs = Scaled.Unknown;
    private double dueMs;

    public void Play(string[] paths)
    {
        var framer = new Framer(this);
        byte[] buffer = new byte[4096];
        foreach (string path in paths)
        {
            using var file = new CaptureFile(path);
            while (!stop.IsCancellationRequested && file.Read(buffer) is > 0 and int count)
            {
                // Byte by byte, so that the end of each frame is known.
                for (int i = 0; i < count; i++)
                {
                    burst.Add(buffer[i]);
                    framer.Feed(buffer, i, 1);
                }

                if (burst.Count > MaxBurstBytes)
                {
                    Send(burst.Count);
                }
            }
        }

        Send(burst.Count);
    }

    /// <summary>Answers commands until the steady clock reads so much.</summary>
    public void IdleUntil(double steadyMs)
    {
        do
        {
            int timeoutMs = (int)Math.Clamp(steadyMs - HostClock.SteadyMs, 0, 200);
            int count = port.Read(commands, timeoutMs);
            answerer.Receive(commands.AsSpan(0, count), answers);
            port.WriteAll(answers.WrittenSpan, stop);
            answers.ResetWrittenCount();
        }
        while (HostClock.SteadyMs < steadyMs && !stop.IsCancellationRequested);
    }

    public void OnFrame(NvmxFrame frame)
    {
        char opener = frame.Id is RawMeasurement.Id or ExcludedSatellite.Id ? Solution.Id : frame.Id;
        if (idsInBurst.Contains(opener, StringComparison.Ordinal))
        {
            Send(wholeBytes);
        }

        idsInBurst += frame.Id is Solution.Id or GeodeticPosition.Id or LocalVelocity.Id ? frame.Id : "";
        if (frame.Id == Solution.Id)
        {
            burstTimeMs = new Solution(frame).TimeOfWeekMs;
        }

        wholeBytes = burst.Count;
    }

    public void OnSentence(NmeaSentence sentence)
    {
        long timeMs = sentence.Kind() switch
        {
            Sentences.Gga => new Gga(sentence).TimeOfDayMs,
            Sentences.Gll => new Gll(sentence).TimeOfDayMs,
            Sentences.Rmc => new Rmc(sentence).TimeOfDayMs,
            _ => burstTimeMs,
        };
        if (timeMs != burstTimeMs && burstTimeMs != Scaled.Unknown)
        {
            while (burst[wholeBytes] is (byte)'\r' or (byte)'\n')
            {
                wholeBytes++;
            }

            Send(wholeBytes);
        }

        burstTimeMs = timeMs;
        wholeBytes = burst.Count;
    }

    private void Send(int count)
    {
        long stepMs = burstTimeMs == Scaled.Unknown || lastTimeMs == Scaled.Unknown ? 1000 : burstTimeMs - lastTimeMs;
        long lifelikePauseMs = stepMs is > 0 and <= LongestPauseMs ? stepMs : 1000;
        double pauseMs = speed == 0 ? 0 : lifelikePauseMs / speed;

        // After a wait for a listener the pace starts afresh, rather than hurry to catch up.
        dueMs = Math.Max(dueMs + pauseMs, HostClock.SteadyMs - 20);
        IdleUntil(dueMs);
        port.WriteAll(CollectionsMarshal.AsSpan(burst)[..count], stop);
        dueMs = Math.Max(dueMs, HostClock.SteadyMs - 20);
        burst.RemoveRange(0, count);
        lastTimeMs = burstTimeMs;
        burstTimeMs = Scaled.Unknown;
        idsInBurst = "";
        wholeBytes = 0;
    }
}
