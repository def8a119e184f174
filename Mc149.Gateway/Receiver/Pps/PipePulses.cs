namespace Mc149.Gateway.Receiver.Pps;

/// <summary>
/// Edges from a FIFO of lines "sec.nsec#sequence". The stamp may be on any clock, so
/// a line's arrival stands for the edge's steady time: it must be written promptly.
/// </summary>
internal sealed class PipePulses : IPulseSource
{
    private const long MaxSeconds = 9_000_000_000;

    private readonly Device fifo;
    private readonly byte[] buffer = new byte[512];
    private int filled;

    public PipePulses(string path)
    {
        // Opened for writing too, so that it does not end each time that a writer leaves.
        fifo = Device.Open(path, error => error == Errno.NoSuchFile
            ? "Make it with mkfifo, or start mc149 simulate --pps."
            : "Check its permissions.");
        if (!fifo.IsFifo)
        {
            fifo.Dispose();
            throw new FailureException($"{path} is not a FIFO. Make one with mkfifo.");
        }

        // Lines that waited here are of unknown age.
        for (int reads = 0; reads < 1024 && fifo.Read(buffer) > 0; reads++)
        {
        }
    }

    public string Name => "pipe";

    /// <summary>The stamp of a line in nanoseconds, or null if it is malformed.</summary>
    public static long? Parse(ReadOnlySpan<byte> line)
    {
        int hash = line.IndexOf((byte)'#');
        ReadOnlySpan<byte> stamp = (hash < 0 ? line : line[..hash]).Trim(" \t\r"u8);
        if (!decimal.TryParse(stamp, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out decimal seconds))
        {
            return null;
        }

        return seconds < MaxSeconds && stamp.Contains((byte)'.') ? (long)(seconds * HostClock.NsPerSecond) : null;
    }

    public void Wait(int timeoutMs) => fifo.Wait(timeoutMs);

    public bool TryRead(out Pulse pulse)
    {
        filled += Math.Max(0, fifo.Read(buffer.AsSpan(filled)));
        while (buffer.AsSpan(0, filled).IndexOf((byte)'\n') is >= 0 and int end)
        {
            long? unixNs = Parse(buffer.AsSpan(0, end));
            filled -= end + 1;
            buffer.AsSpan(end + 1, filled).CopyTo(buffer);
            if (unixNs != null)
            {
                pulse = new Pulse(unixNs.Value, HostClock.SteadyNs);
                return true;
            }
        }

        if (filled == buffer.Length)
        {
            filled = 0;
        }

        pulse = default;
        return false;
    }

    public void Dispose() => fifo.Dispose();
}
