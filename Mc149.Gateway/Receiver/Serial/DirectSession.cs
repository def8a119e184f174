using System.Diagnostics.CodeAnalysis;

namespace Mc149.Gateway.Receiver.Serial;

/// <summary>
/// A core on the module's port with no broker behind it, for a command or a check-up. It saves nothing.
/// </summary>
internal sealed class DirectSession : IGatewayHost, IDisposable
{
    private readonly SerialLine line;
    private readonly byte[] buffer = new byte[4096];
    private readonly Dictionary<Topic, string> latest = [];
    private string? reply;

    /// <exception cref="FailureException">The port cannot be had.</exception>
    public DirectSession(string port, int baud, GatewayOptions options)
    {
        (line, byte[] heard) = PortSearch.IsNeededFor(port) ? Search(port, baud) : (SerialLine.Open(port, baud), []);
        StartCore(options);
        Core.Receive(heard, 0, heard.Length, HostClock.SteadyNs);
    }

    public GatewayCore Core { get; private set; }

    public string PortPath => line.Path;

    /// <summary>How many there have been.</summary>
    public long Positions { get; private set; }

    /// <summary>Called between a read and the core's taking it.</summary>
    public Action? BeforeBytes { get; set; }

    /// <summary>Takes all that is read, before the core does.</summary>
    public Action<ReadOnlySpan<byte>>? OnBytes { get; set; }

    /// <summary>Ends <see cref="RunUntil"/> early. A command still waits for its reply.</summary>
    public CancellationToken Stop { get; init; }

    /// <summary>Puts a new core on the port, which knows nothing of what the last has heard.</summary>
    [MemberNotNull(nameof(Core))]
    public void StartCore(GatewayOptions options)
    {
        latest.Clear();
        Core = new GatewayCore(this, options, HostClock.SteadyNs);
        Core.PortOpened(HostClock.SteadyNs);
    }

    public JsonNode? Latest(Topic topic) => latest.TryGetValue(topic, out string? json) ? JsonNode.Parse(json) : null;

    /// <summary>Gives the reply to a command, or null if none comes in time.</summary>
    public string? Ask(string command, TimeSpan timeout)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(command);
        reply = null;
        Core.Command(bytes, 0, bytes.Length, isRetained: false, null, HostClock.SteadyNs);
        Read(() => reply != null, timeout);
        return reply;
    }

    /// <summary>Reads the port until the condition holds or the time is up, and says whether it holds.</summary>
    public bool RunUntil(Func<bool> condition, TimeSpan timeout)
    {
        Read(() => condition() || Stop.IsCancellationRequested, timeout);
        return condition();
    }

    public void WriteToModule(byte[] bytes, int count) => line.Device.Write(bytes.AsSpan(0, count));

    public void Publish(Topic topic, byte[] json, int count, bool retain)
    {
        latest[topic] = Encoding.UTF8.GetString(json, 0, count);
        if (topic == Topic.Position)
        {
            Positions++;
        }
    }

    public void Reply(byte[] json, int count, object? replyTo) => reply = Encoding.UTF8.GetString(json, 0, count);

    public void SaveSettings(byte[] json, int count)
    {
    }

    public void OnClockSample(long edgeUnixNs, long offsetNs)
    {
    }

    public void ReadStatus(HostStatus status)
    {
    }

    public void Dispose() => line.Dispose();

    private static (SerialLine, byte[]) Search(string port, int baud)
    {
        using var search = new PortSearch(port, baud, new PortMemory(null), triesOthers: true);
        (SerialLine, byte[])? found;
        while ((found = search.Check()) == null)
        {
            Thread.Sleep(50);
        }

        return found.Value;
    }

    private void Read(Func<bool> condition, TimeSpan timeout)
    {
        long deadlineMs = HostClock.SteadyMs + (long)timeout.TotalMilliseconds;
        while (!condition() && HostClock.SteadyMs < deadlineMs)
        {
            int count = line.Device.Wait(20) ? line.Device.Read(buffer) : 0;
            BeforeBytes?.Invoke();
            if (count < 0)
            {
                throw new FailureException($"{line.Path} has gone. Check the USB cable.");
            }
            else if (count > 0)
            {
                OnBytes?.Invoke(buffer.AsSpan(0, count));
                Core.Receive(buffer, 0, count, HostClock.SteadyNs);
            }
            else
            {
                Core.Tick(HostClock.SteadyNs);
            }
        }
    }
}
