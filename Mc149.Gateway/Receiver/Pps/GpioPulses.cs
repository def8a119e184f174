using System.Runtime.InteropServices;
using Mc149.Gateway.Receiver.Gpio;

namespace Mc149.Gateway.Receiver.Pps;

/// <summary>
/// Edges from the GPIO character device (v2), stamped by the kernel in the interrupt.
/// System.Device.Gpio drops that stamp, and a managed callback is late by scheduling and garbage collection.
/// </summary>
internal sealed class GpioPulses(GpioLine gpio, Device events, bool hasWallClockStamps) : IPulseSource
{
    // From linux/gpio.h.
    internal const uint GetLineInfo = 0xC100B405;
    internal const int LineInfoBytes = 256;
    internal const int LineInfoConsumerAt = 32;
    internal const int LineInfoOffsetAt = 64;
    internal const uint RequestLine = 0xC250B407;
    internal const int RequestBytes = 592;
    internal const int RequestConsumerAt = 256;
    internal const int RequestFlagsAt = 288;
    internal const int RequestLineCountAt = 560;
    internal const int RequestDescriptorAt = 588;
    internal const int EventBytes = 48;
    internal const long Input = 0x4;
    internal const long Rising = 0x10;
    internal const long Falling = 0x20;
    internal const long WallClock = 0x800;

    private const int SetStatusFlags = 4;

    public string Name => "gpio";

    /// <summary>Null if this kernel has no v2 interface (before Linux 5.10).</summary>
    public static GpioPulses? Open(GpioLine gpio, bool fallingEdge)
    {
        using Device chip = GpioChip.Open(gpio);
        Span<byte> lineInfo = stackalloc byte[LineInfoBytes];
        MemoryMarshal.Write(lineInfo[LineInfoOffsetAt..], gpio.Line);
        if (!chip.Control(GetLineInfo, lineInfo))
        {
            return null;
        }

        // Wall-clock stamps came one version after v2 itself.
        long flags = Input | (fallingEdge ? Falling : Rising);
        if (Request(chip, gpio.Line, flags | WallClock) is { } stamped)
        {
            return new GpioPulses(gpio, stamped, hasWallClockStamps: true);
        }

        if (Libc.LastError == Errno.Invalid && Request(chip, gpio.Line, flags) is { } monotonic)
        {
            return new GpioPulses(gpio, monotonic, hasWallClockStamps: false);
        }

        Errno error = Libc.LastError;
        string holder = Encoding.UTF8.GetString(lineInfo.Slice(LineInfoConsumerAt, 32)).TrimEnd('\0');
        throw new FailureException(error == Errno.Busy
            ? $"{gpio} is busy: it is held by '{holder}'. "
                + "Stop that, or if it is the pps-gpio overlay, use --pps /dev/pps0."
            : $"cannot watch {gpio}: {Libc.Describe(error)}. Choose a line that can raise interrupts.");
    }

    public void Wait(int timeoutMs) => events.Wait(timeoutMs);

    public bool TryRead(out Pulse pulse)
    {
        Span<byte> edge = stackalloc byte[EventBytes];
        int count = events.Read(edge);
        if (count < 0)
        {
            throw new FailureException($"{gpio} has gone. Check the chip's driver.");
        }

        if (count == 0)
        {
            pulse = default;
            return false;
        }

        long stampNs = MemoryMarshal.Read<long>(edge);
        long unixNs = hasWallClockStamps ? stampNs : stampNs + HostClock.UnixNs - HostClock.MonotonicNs;
        pulse = Pulse.FromWallClock(unixNs);
        return true;
    }

    public void Dispose() => events.Dispose();

    private static Device? Request(Device chip, int line, long flags)
    {
        Span<byte> request = stackalloc byte[RequestBytes];
        MemoryMarshal.Write(request, line);
        "mc149"u8.CopyTo(request[RequestConsumerAt..]);
        MemoryMarshal.Write(request[RequestFlagsAt..], flags);
        MemoryMarshal.Write(request[RequestLineCountAt..], 1);
        if (!chip.Control(RequestLine, request))
        {
            return null;
        }

        var events = new Device(MemoryMarshal.Read<int>(request[RequestDescriptorAt..]));
        _ = Libc.Fcntl(events.Descriptor, SetStatusFlags, Libc.NonBlocking);
        return events;
    }
}
