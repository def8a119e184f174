using System.Runtime.InteropServices;

namespace Mc149.Gateway.Receiver.Pps;

/// <summary>Edges from an RFC 2783 device, /dev/ppsN. The kernel keeps only the latest, with a count.</summary>
internal sealed class KernelPpsPulses : IPulseSource
{
    // From linux/pps.h. The request's size field is that of a pointer.
    internal const int DataBytes = 64;
    internal const int AssertSequenceAt = 0;
    internal const int ClearSequenceAt = 4;
    internal const int AssertTimeAt = 8;
    internal const int ClearTimeAt = 24;
    internal const int TimeoutAt = 48;
    internal static readonly uint Fetch = 0xC00070A4 | ((uint)IntPtr.Size << 16);
    internal const int CapturesClear = 0x02;
    internal static readonly uint GetCapabilities = 0x800070A3 | ((uint)IntPtr.Size << 16);

    private readonly string path;
    private readonly Device device;
    private readonly bool useClear;
    private int lastSequence;

    public KernelPpsPulses(string path, bool fallingEdge)
    {
        this.path = path;
        useClear = fallingEdge;
        device = Device.Open(
            path,
            error => error is Errno.AccessDenied or Errno.NotPermitted
                ? "Let this user read it, with a udev rule that gives it to the dialout group."
                : "Load the pps-gpio overlay, or check the pps setting.",
            Libc.ReadOnly);
        try
        {
            // What the kernel holds now came before we looked.
            TryRead(out _);
            Span<byte> capabilities = stackalloc byte[4];
            if (device.Control(GetCapabilities, capabilities)
                && ProblemWith(path, MemoryMarshal.Read<int>(capabilities), fallingEdge) is { } problem)
            {
                throw new FailureException(problem);
            }
        }
        catch (FailureException)
        {
            device.Dispose();
            throw;
        }
    }

    public string Name => "pps";

    public static string? ProblemWith(string path, int capabilities, bool fallingEdge) =>
        fallingEdge && (capabilities & CapturesClear) == 0
            ? $"{path} stamps only one edge. "
                + "For the falling one, give the pps-gpio overlay assert_falling_edge, and leave pps-edge at rising."
            : null;

    public void Wait(int timeoutMs)
    {
        Span<byte> data = stackalloc byte[DataBytes];
        MemoryMarshal.Write(data[TimeoutAt..], (long)(timeoutMs / 1000));
        MemoryMarshal.Write(data[(TimeoutAt + 8)..], timeoutMs % 1000 * 1_000_000);
        device.Control(Fetch, data);
    }

    public bool TryRead(out Pulse pulse)
    {
        Span<byte> data = stackalloc byte[DataBytes];
        if (!device.Control(Fetch, data))
        {
            string cause = Libc.Describe(Libc.LastError);
            throw new FailureException(
                $"cannot read pulses from {path}: {cause}. Name a device such as /dev/pps0, or a FIFO as pipe:PATH.");
        }

        int sequence = MemoryMarshal.Read<int>(data[(useClear ? ClearSequenceAt : AssertSequenceAt)..]);
        ReadOnlySpan<byte> time = data[(useClear ? ClearTimeAt : AssertTimeAt)..];
        long seconds = MemoryMarshal.Read<long>(time);
        int nanoseconds = MemoryMarshal.Read<int>(time[8..]);
        pulse = Pulse.FromWallClock((seconds * HostClock.NsPerSecond) + nanoseconds);
        bool isNew = sequence != lastSequence;
        lastSequence = sequence;
        return isNew;
    }

    public void Dispose() => device.Dispose();
}
