namespace Mc149.Gateway.Platform.Linux;

/// <summary>
/// An open descriptor whose reads and writes never block. Waiting is done in the kernel, at no cost in CPU.
/// </summary>
internal sealed class Device(int descriptor) : IDisposable
{
    private const int GetPipeSize = 1032;

    public int Descriptor { get; private set; } = descriptor;

    public bool IsFifo => Libc.Fcntl(Descriptor, GetPipeSize, 0) > 0;

    /// <param name="path">The device.</param>
    /// <param name="remedy">What to tell the user for each error.</param>
    /// <param name="access">Read and write, unless given.</param>
    public static Device Open(string path, Func<Errno, string> remedy, int access = Libc.ReadWrite)
    {
        int opened = Libc.Open(path, access | Libc.NonBlocking | Libc.NoControllingTerminal | Libc.CloseOnExec);
        Errno error = Libc.LastError;
        return opened >= 0
            ? new Device(opened)
            : throw new FailureException($"cannot open {path}: {Libc.Describe(error)}. {remedy(error)}");
    }

    /// <summary>True if a read will give bytes or tell of the device's end.</summary>
    public bool Wait(int timeoutMs) => Libc.Wait(Descriptor, Libc.PollIn, timeoutMs) != 0;

    /// <summary>The count of bytes; 0 if none wait; -1 if the device has gone.</summary>
    public int Read(Span<byte> buffer)
    {
        int count = (int)Libc.Read(Descriptor, buffer, buffer.Length);
        if (count > 0)
        {
            return count;
        }

        bool isStillThere = count < 0 && Libc.LastError is Errno.TryAgain or Errno.Interrupted;
        return isStillThere ? 0 : -1;
    }

    /// <summary>Writes what fits, and gives its count.</summary>
    public int Write(ReadOnlySpan<byte> bytes) => Math.Max(0, (int)Libc.Write(Descriptor, bytes, bytes.Length));

    /// <summary>False, with <see cref="Libc.LastError"/> set, if the request fails.</summary>
    public bool Control(uint request, Span<byte> argument) => Libc.Ioctl(Descriptor, request, argument) >= 0;

    public void Dispose()
    {
        if (Descriptor >= 0)
        {
            _ = Libc.Close(Descriptor);
            Descriptor = -1;
        }
    }
}
