namespace Mc149.Gateway.Receiver.Serial;

/// <summary>Listens to every candidate port at once, and writes to none, until one sounds like the module.</summary>
internal sealed class PortSearch : IDisposable
{
    // The module speaks at least once a second.
    private const long ListenMs = 2500;

    // One that has just been plugged in may still be starting, and it gets no second try.
    private const long StartingMs = 6000;

    // The kernel notes a read of a terminal once in eight seconds.
    private const long LatelyMs = 17_000;

    private readonly List<Candidate> candidates = [];
    private readonly List<string> problems = [];
    private readonly List<string> silent = [];
    private readonly int baud;
    private readonly PortMemory memory;
    private long deadlineMs = HostClock.SteadyMs + ListenMs;

    /// <param name="port">A pattern, or auto.</param>
    /// <param name="baud">The speed at which to listen.</param>
    /// <param name="memory">What earlier searches have learnt.</param>
    /// <param name="triesOthers">False to try only the module's own port, if that is known and there.</param>
    /// <exception cref="FailureException">There is no port to listen to.</exception>
    public PortSearch(string port, int baud, PortMemory memory, bool triesOthers)
    {
        this.baud = baud;
        this.memory = memory;
        string[] patterns = port == "auto" ? ["/dev/ttyUSB*", "/dev/ttyACM*"] : [port];
        string[] paths = [.. patterns.SelectMany(Expand).Order(StringComparer.Ordinal)];
        string[] own = Array.FindAll(paths, memory.IsModule);
        Array.ForEach(own.Length > 0 && !triesOthers ? own : paths, Try);
        if (paths.Length == 0)
        {
            string wanted = string.Join(" or ", patterns);
            throw new FailureException(
                $"no serial port matches {wanted}. Plug the module in, or name its port with --port.");
        }

        if (candidates.Count == 0)
        {
            throw NotFound();
        }
    }

    public static bool IsNeededFor(string port) => port == "auto" || port.Contains('*', StringComparison.Ordinal);

    /// <summary>The module's port and what was heard on it; null while the search goes on.</summary>
    /// <exception cref="FailureException">The time is up.</exception>
    public (SerialLine Line, byte[] Heard)? Check()
    {
        if (candidates.Find(candidate => candidate.HasSpoken()) is { } found)
        {
            candidates.Remove(found);
            memory.NoteModule(found.Line.Path);
            return (found.Line, found.Heard.ToArray());
        }

        if (HostClock.SteadyMs < deadlineMs)
        {
            return null;
        }

        silent.AddRange(candidates.Select(candidate => candidate.Line.Path));
        throw NotFound();
    }

    public void Dispose() => candidates.ForEach(candidate =>
    {
        candidate.Line.GiveBack();
        memory.NoteSilent(candidate.Line.Path);
    });

    private FailureException NotFound()
    {
        string ports = string.Join(", ", silent.Order(StringComparer.Ordinal));
        string unheard = $"the module was not heard at {baud} baud on {ports}. "
            + "Check its power and plug it in again, or name its port with --port.";
        return new FailureException(string.Join(' ', silent.Count > 0 ? [unheard, .. problems] : problems));
    }

    private void Try(string path)
    {
        if (memory.IsOtherDevice(path))
        {
            silent.Add(path);
            return;
        }

        try
        {
            // Setting the baud rate would break a modem's conversation with its own program.
            if (PortHolders.OtherUsersOf(path) is { } holders)
            {
                throw new FailureException($"{path} is held by {holders}.");
            }

            FileStatus? status = FileStatus.Of(path);
            bool wasLatelyRead = status?.ReadUnixNs > status?.ChangedUnixNs && AgeMs(status!.ReadUnixNs) < LatelyMs;
            var line = SerialLine.Open(path, baud, mayBeAnothers: wasLatelyRead && !memory.IsModule(path));
            candidates.Add(new Candidate(line));
            deadlineMs = Math.Max(deadlineMs, HostClock.SteadyMs + StartingMs - AgeMs(status?.ChangedUnixNs ?? 0));
        }
        catch (FailureException failure)
        {
            problems.Add(failure.Message);
        }
    }

    private static long AgeMs(long unixNs) => Math.Abs(HostClock.UnixNs - unixNs) / HostClock.NsPerMs;

    private static IEnumerable<string> Expand(string pattern)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(pattern))!;
        try
        {
            return Directory.GetFiles(folder, Path.GetFileName(pattern));
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            return [];
        }
    }

    private sealed class Candidate : IFrameSink
    {
        private const int MaxHeardBytes = 1 << 17;

        private readonly byte[] buffer = new byte[4096];
        private readonly Framer framer;
        private bool recognised;

        public Candidate(SerialLine line)
        {
            Line = line;
            framer = new Framer(this);
        }

        public SerialLine Line { get; }

        public List<byte> Heard { get; } = [];

        public bool HasSpoken()
        {
            while (!recognised && Heard.Count < MaxHeardBytes && Line.Device.Read(buffer) is > 0 and int count)
            {
                Heard.AddRange(buffer.AsSpan(0, count));
                framer.Feed(buffer, 0, count);
            }

            return recognised;
        }

        public void OnFrame(NvmxFrame frame) => recognised = true;

        public void OnSentence(NmeaSentence sentence) => recognised |= sentence.Kind() != Sentences.None;
    }
}
