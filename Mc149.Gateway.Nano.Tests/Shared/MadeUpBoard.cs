using System;
using Mc149.Gateway.Nano.Logic;
using Mc149.Protocol.Portable.Control;

namespace Mc149.Gateway.Nano.Tests.Shared;

internal delegate int HeapMeter();

/// <summary>A board for the firmware's real threads.</summary>
internal sealed class MadeUpBoard(byte[]? flash, HeapMeter measureHeap, LineHandler report) : MadeUpModule, IBoard
{
    private long clockOffsetMs;
    private bool isOff;

    public MadeUpClock Clock { get; } = new();

    /// <summary>The saved settings, which outlast the power.</summary>
    public byte[]? Flash { get; private set; } = flash;

    public long SteadyNs => Clock.NowMs * 1_000_000;

    public long UnixMs
    {
        get => Clock.NowMs + clockOffsetMs;
        set => clockOffsetMs = value - Clock.NowMs;
    }

    /// <summary>The core's next wait throws.</summary>
    public void CutPower()
    {
        isOff = true;
        WakeCore();
    }

    public int MeasureFreeHeapBytes() => measureHeap();

    public void WaitAsCore(int mostMs)
    {
        Clock.Sleep(MadeUpClock.Core, SerialRoomBytes < BufferBytes ? 0 : mostMs);
        if (isOff)
        {
            throw new ObjectDisposedException("the power is off");
        }
    }

    public void WakeCore() => Clock.Wake(MadeUpClock.Core);

    public void WaitAsNetwork(int mostMs) => Clock.Sleep(MadeUpClock.Network, mostMs);

    public void WakeNetwork() => Clock.Wake(MadeUpClock.Network);

    public byte[]? LoadSettings() => Flash;

    public void SaveSettings(byte[] json) => Flash = json;

    public void SetSettingsAside() => Flash = null;

    public byte[]? LoadKnownModule() => SavedText.Write(Compared);

    public void SaveKnownModule(byte[] text) => report("module " + SavedText.Read(text));

    public void FeedWatchdog()
    {
    }

    public void Log(string line) => report("log " + line);
}
