namespace Mc149.Gateway.Receiver.Serial;

internal enum LinkEvent
{
    Nothing,
    Opened,
    Bytes,
    Closed,
}

/// <summary>Keeps the module's port open through unplugging, renaming and silence.</summary>
internal sealed class ModuleLink(string port, int baud, PortMemory memory, Log log) : IDisposable
{
    private const long FirstRetryMs = 250;
    private const long LongestRetryMs = 2000;
    private const int SearchStepMs = 50;

    // A USB adapter can wedge, or its name can pass to a new device, with no error on the old descriptor.
    private const long ReopenAfterMs = 5000;

    private readonly RecurringFault fault = new(log);
    private readonly Lock lineGate = new();
    private SerialLine? line;
    private PortSearch? search;
    private Memory<byte> heardInSearch;
    private long retryMs = FirstRetryMs;
    private long retryAtMs;
    private long lastHeardMs;
    private bool hasFailed;

    /// <summary>Null while no port is open.</summary>
    public string? Path => line?.Path;

    public byte[] Buffer { get; } = new byte[4096];

    /// <summary>How much of <see cref="Buffer"/> the last <see cref="LinkEvent.Bytes"/> filled.</summary>
    public int Count { get; private set; }

    /// <summary>When those bytes were read, on the steady clock.</summary>
    public long ReadNs { get; private set; }

    /// <summary>Waits at most so long for the next thing to happen.</summary>
    /// <param name="timeoutMs">The longest wait.</param>
    /// <param name="isUnderstood">
    /// Whether the bytes that come are frames. If not, this may be the wrong port, or its baud rate has been changed.
    /// </param>
    public LinkEvent Next(int timeoutMs, bool isUnderstood)
    {
        if (line == null)
        {
            return TryOpen(timeoutMs);
        }

        if (!heardInSearch.IsEmpty)
        {
            Count = Math.Min(heardInSearch.Length, Buffer.Length);
            heardInSearch[..Count].CopyTo(Buffer);
            heardInSearch = heardInSearch[Count..];
            ReadNs = HostClock.SteadyNs;
            return LinkEvent.Bytes;
        }

        Count = line.Device.Wait(timeoutMs) ? line.Device.Read(Buffer) : 0;
        ReadNs = HostClock.SteadyNs;
        long nowMs = ReadNs / HostClock.NsPerMs;
        if (Count > 0 && isUnderstood)
        {
            lastHeardMs = nowMs;
        }

        if (Count < 0)
        {
            log.Say($"{line.Path} has gone. Waiting for it to come back.");
            return Close();
        }

        if (nowMs - lastHeardMs >= ReopenAfterMs && (PortSearch.IsNeededFor(port) || !Reopen(line.Path)))
        {
            return Close();
        }

        return Count > 0 ? LinkEvent.Bytes : LinkEvent.Nothing;
    }

    /// <summary>From any thread. What does not fit is dropped, and the command's retry makes up for it.</summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        lock (lineGate)
        {
            line?.Device.Write(bytes);
        }
    }

    public void Dispose()
    {
        search?.Dispose();
        Close();
    }

    private LinkEvent TryOpen(int timeoutMs)
    {
        try
        {
            if (HostClock.SteadyMs >= retryAtMs && Find() is { } found)
            {
                Swap(found);
                fault.Clear();
                log.Say($"reading {found.Path}");
                retryMs = FirstRetryMs;
                hasFailed = false;
                lastHeardMs = HostClock.SteadyMs;
                return LinkEvent.Opened;
            }
        }
        catch (FailureException failure)
        {
            fault.Raise(failure.Message);
            hasFailed = search != null;
            EndSearch();
            retryAtMs = HostClock.SteadyMs + retryMs;
            retryMs = Math.Min(2 * retryMs, LongestRetryMs);
        }

        Thread.Sleep(search != null ? SearchStepMs : (int)Math.Clamp(retryAtMs - HostClock.SteadyMs, 0, timeoutMs));
        return LinkEvent.Nothing;
    }

    private SerialLine? Find()
    {
        if (!PortSearch.IsNeededFor(port))
        {
            return SerialLine.Open(port, baud);
        }

        search ??= new PortSearch(port, baud, memory, triesOthers: hasFailed);
        if (search.Check() is not var (found, heard))
        {
            return null;
        }

        heardInSearch = heard;
        EndSearch();
        return found;
    }

    private void EndSearch()
    {
        search?.Dispose();
        search = null;
    }

    private bool Reopen(string path)
    {
        if (PortHolders.OtherUsersOf(path) is { } holders)
        {
            fault.Raise(
                $"{path} is also open in {holders}, which may be taking its data. "
                + "Stop that, or keep it off this port.");
        }

        Close();
        try
        {
            Swap(SerialLine.Open(path, baud));
            lastHeardMs = HostClock.SteadyMs;
        }
        catch (FailureException failure)
        {
            fault.Raise(failure.Message);
        }

        return line != null;
    }

    private LinkEvent Close()
    {
        Swap(null)?.Dispose();
        retryAtMs = HostClock.SteadyMs + FirstRetryMs;
        return LinkEvent.Closed;
    }

    // Opening and closing a port can hang, so they are done outside the lock that a writer waits for.
    private SerialLine? Swap(SerialLine? next)
    {
        lock (lineGate)
        {
            SerialLine? old = line;
            line = next;
            return old;
        }
    }
}
