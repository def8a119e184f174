using System.Runtime.InteropServices;

namespace Mc149.Gateway.Receiver.Serial;

/// <summary>Our end of a made-up serial port or terminal, whose other end is linked at a path.</summary>
internal sealed class PseudoTerminal : IDisposable
{
    private const uint Unlock = 0x40045431;
    private const uint GetNumber = 0x80045430;

    private readonly string link;
    private readonly string portPath;

    public PseudoTerminal(string link)
    {
        this.link = link;
        if (Path.Exists(link) && new FileInfo(link).LinkTarget == null)
        {
            throw new FailureException($"{link} exists and is not a link. Choose another path.");
        }

        Master = Device.Open("/dev/ptmx", _ => "This system offers no pseudo-terminals.");
        Span<byte> number = stackalloc byte[4];
        Master.Control(Unlock, number);
        Master.Control(GetNumber, number);
        portPath = $"/dev/pts/{MemoryMarshal.Read<int>(number)}";

        // Raw from the start, or it would echo the output back as commands. Once closed, it shows that nobody listens.
        using (var port = Device.Open(portPath, _ => "Check that /dev/pts is mounted."))
        {
            Termios.MakeRaw(port);
        }

        try
        {
            File.Delete(link);
            File.CreateSymbolicLink(link, portPath);
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            Master.Dispose();
            throw new FailureException(
                $"cannot make the link {link}: its folder is missing or not writable. Choose another path.");
        }
    }

    public Device Master { get; }

    public bool HasListener => (Libc.Wait(Master.Descriptor, 0, 0) & Libc.PollHangUp) == 0;

    /// <summary>Waits at most so long for bytes from the other end, and gives their count.</summary>
    public int Read(Span<byte> buffer, int timeoutMs)
    {
        int count = Master.Wait(timeoutMs) ? Master.Read(buffer) : 0;
        if (count < 0)
        {
            // With no listener the kernel does not wait.
            Thread.Sleep(Math.Min(timeoutMs, 20));
        }

        return Math.Max(0, count);
    }

    /// <summary>Writes all of it, waiting for a listener and for room.</summary>
    public void WriteAll(ReadOnlySpan<byte> bytes, CancellationToken stop)
    {
        while (!bytes.IsEmpty && !stop.IsCancellationRequested)
        {
            if ((Libc.Wait(Master.Descriptor, Libc.PollOut, 100) & Libc.PollHangUp) != 0)
            {
                stop.WaitHandle.WaitOne(20);
            }
            else
            {
                bytes = bytes[Master.Write(bytes)..];
            }
        }
    }

    public void Dispose()
    {
        if (new FileInfo(link).LinkTarget == portPath)
        {
            File.Delete(link);
        }

        Master.Dispose();
    }
}
