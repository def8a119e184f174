using System;

namespace Mc149.Gateway.Nano.Tests.Shared;

/// <summary>A board's serial buffer and pulse, with a module behind them that acknowledges every command.</summary>
internal class MadeUpModule
{
    /// <summary>What a gateway keeps once it has compared this module's protocols.</summary>
    public const string Compared = "1 7/1.0.0-0 compared";

    public const int BufferBytes = 8192;

    private readonly object gate = new();
    private readonly byte[] waiting = new byte[BufferBytes];
    private int filled;
    private bool hasEdge;
    private long edgeUnixNs;
    private long edgeSteadyNs;

    public int SerialRoomBytes => BufferBytes - filled;

    /// <summary>The ids of the commands that the module has had.</summary>
    public string Commands { get; private set; } = "";

    /// <summary>As in a UART's driver, what does not fit is lost without a word.</summary>
    public void Send(byte[] bytes, int start, int count)
    {
        lock (gate)
        {
            int taken = count < SerialRoomBytes ? count : SerialRoomBytes;
            Array.Copy(bytes, start, waiting, filled, taken);
            filled += taken;
        }
    }

    public void Pulse(long unixNs, long steadyNs)
    {
        lock (gate)
        {
            hasEdge = true;
            edgeUnixNs = unixNs;
            edgeSteadyNs = steadyNs;
        }
    }

    public int ReadSerial(byte[] into)
    {
        if (filled == 0)
        {
            return 0;
        }

        lock (gate)
        {
            int count = filled < into.Length ? filled : into.Length;
            Array.Copy(waiting, into, count);
            filled -= count;
            Array.Copy(waiting, count, waiting, 0, filled);
            return count;
        }
    }

    public void WriteSerial(byte[] bytes, int count)
    {
        byte id = bytes[4];
        Commands += (char)id;
        if (id == 'V')
        {
            Answer('v', new byte[] { 0, 0, 0, 0, 7, 0, 0, 0, 7, 1, 0, 0, 0 });
        }

        Answer('+', new byte[] { id });
    }

    public bool TryTakeEdge(out long unixNs, out long steadyNs)
    {
        unixNs = edgeUnixNs;
        steadyNs = edgeSteadyNs;
        if (!hasEdge)
        {
            return false;
        }

        lock (gate)
        {
            hasEdge = false;
            unixNs = edgeUnixNs;
            steadyNs = edgeSteadyNs;
            return true;
        }
    }

    private void Answer(char id, byte[] payload)
    {
        byte[] frame = new byte[payload.Length + 7];
        for (int i = 0; i < 4; i++)
        {
            frame[i] = (byte)"NVMX"[i];
        }

        frame[4] = (byte)id;
        Array.Copy(payload, 0, frame, 5, payload.Length);
        int sum = 0;
        for (int at = 4; at < frame.Length - 2; at += 2)
        {
            sum += (frame[at] << 8) | frame[at + 1];
        }

        frame[frame.Length - 2] = (byte)((sum >> 8) & 0xFF);
        frame[frame.Length - 1] = (byte)(sum & 0xFF);
        Send(frame, 0, frame.Length);
    }
}
