using Mc149.Gateway.Diagnostics;
using Mc149.Gateway.Linux;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nmea;

namespace Mc149.Gateway.Serial;

/// <summary>Listens to every candidate port at once, and writes to none, until one sounds like the module.</summary>
internal sealed class PortSearch : IDisposable
{
    // The module speaks at least once a second.
    private const long ListenMs = 2500;

    private readonly List<Candidate> candidates = [];
    private readonly List<string> problems = [];
    private readonly long deadlineMs = HostClock.SteadyMs + ListenMs;

    /// <exception cref="FailureException">There is no port to listen to.</exception>
    public PortSearch(string port)
    {
        string[] patterns = port == "auto" ? ["/dev/ttyUSB*", "/dev/ttyACM*"] : [port];
        foreach (string path in patterns.SelectMany(Expand).Order(StringComparer.Ordinal))
        {
            try
            {
                // Setting the baud rate would break a modem's conversation with its own program.
                if (!PortHolders.IsPseudoTerminal(path) && PortHolders.Of(path) is { } holders)
                {
                    throw new FailureException($"{path} is held by {holders}.");
                }

                candidates.Add(new Candidate(SerialLine.Open(path)));
            }
            catch (FailureException failure)
            {
                problems.Add(failure.Message);
            }
        }

        if (candidates.Count == 0)
        {
            throw new FailureException(problems.Count > 0
                ? string.Join(' ', problems)
                : $"no serial port matches {string.Join(" or ", patterns)}. Plug the module in, or name its port with --port.");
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
            return (found.Line, found.Heard.ToArray());
        }

        return HostClock.SteadyMs < deadlineMs ? null : throw new FailureException(
            $"the module was not heard at 230400 baud on {string.Join(", ", candidates.Select(candidate => candidate.Line.Path))}. Check its power, or name its port with --port. {string.Join(' ', problems)}".TrimEnd());
    }

    public void Dispose() => candidates.ForEach(candidate => candidate.Line.GiveBack());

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
