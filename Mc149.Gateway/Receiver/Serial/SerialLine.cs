namespace Mc149.Gateway.Receiver.Serial;

/// <summary>
/// A serial port at 8N1, held for this process alone. System.IO.Ports is not used:
/// its waiting read polls, and it may neither throw nor return when the device vanishes.
/// </summary>
internal sealed class SerialLine : IDisposable
{
    private const uint SetExclusive = 0x540C;
    private const uint ClearExclusive = 0x540D;
    private const uint GetExclusive = 0x80045440;
    private const uint GetUnsent = 0x5411;
    private const int OutputQueue = 1;
    private const int CloseMs = 100;
    private const int LockNow = 2 | 4;

    private readonly byte[] settingsBefore;

    private SerialLine(string path, Device device, byte[] settingsBefore)
    {
        Path = path;
        Device = device;
        this.settingsBefore = settingsBefore;
    }

    public string Path { get; }

    public Device Device { get; }

    /// <param name="path">The port.</param>
    /// <param name="baud">Its speed.</param>
    /// <param name="mayBeAnothers">Whether to leave it alone if it is set up for another device.</param>
    public static SerialLine Open(string path, int baud = Termios.ModuleBaud, bool mayBeAnothers = false)
    {
        if (PortHolders.ByLockFile(path) is { } holder)
        {
            throw new FailureException($"cannot open {path}: it is busy. {HeldBy(holder)}");
        }

        var device = Device.Open(path, error => error switch
        {
            Errno.AccessDenied or Errno.NotPermitted => "Add this user to the dialout group.",
            Errno.Busy => Busy(path),
            _ => "Check that the module is plugged in, and the port setting.",
        });

        // Root may open a port that another program holds exclusively, and would then steal half of its bytes.
        if (IsNonZero(device, GetExclusive) || Libc.Flock(device.Descriptor, LockNow) < 0)
        {
            device.Dispose();
            throw new FailureException($"cannot open {path}: it is busy. {Busy(path)}");
        }

        if (mayBeAnothers && Termios.IsSetUpForAnother(device, baud))
        {
            device.Dispose();
            throw new FailureException($"{path} is being read by another program.");
        }

        if (Termios.MakeRaw(device, baud) is not { } before)
        {
            device.Dispose();
            throw new FailureException(
                $"cannot use {path}: it is not a serial port. To read a capture, use mc149 decode.");
        }

        // On a pseudo-terminal the flag would outlive a crash, and lock us out.
        if (!PortHolders.IsPseudoTerminal(path))
        {
            device.Control(SetExclusive, []);
        }

        return new SerialLine(path, device, before);
    }

    /// <summary>Closes a port that turned out to be someone else's, leaving it as it was found.</summary>
    public void GiveBack()
    {
        Termios.Restore(Device, settingsBefore);
        Dispose();
    }

    public void Dispose()
    {
        Device.Control(ClearExclusive, []);
        _ = Libc.FlushTerminal(Device.Descriptor, OutputQueue);

        // What has gone to a device that takes nothing cannot be flushed, and closing would wait 30 s for it.
        if (IsNonZero(Device, GetUnsent))
        {
            Interruption.After(CloseMs, Device.Dispose);
        }

        Device.Dispose();
    }

    // False too if the request fails.
    private static bool IsNonZero(Device device, uint request)
    {
        Span<byte> answer = stackalloc byte[4];
        return device.Control(request, answer) && answer.ContainsAnyExcept((byte)0);
    }

    private static string Busy(string path) => PortHolders.Of(path) is { } holders
        ? HeldBy(holders)
        : "Another program holds it, often ModemManager or gpsd: stop that.";

    private static string HeldBy(string holders) => $"It is held by {holders}: stop that, or keep it off this port.";
}
