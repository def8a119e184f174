namespace Mc149.Gateway.Platform.Linux;

/// <summary>Readiness and watchdog messages for systemd. Without systemd it does nothing.</summary>
internal sealed class SystemdNotifier : IDisposable
{
    private readonly DatagramSender? sender;
    private readonly long periodMs;
    private long dueMs;

    public SystemdNotifier()
    {
        if (Environment.GetEnvironmentVariable("NOTIFY_SOCKET") is { Length: > 1 } path)
        {
            sender = new DatagramSender(path[0] == '@' ? '\0' + path[1..] : path);
            string? limit = Environment.GetEnvironmentVariable("WATCHDOG_USEC");
            periodMs = long.TryParse(limit, CultureInfo.InvariantCulture, out long limitUs) ? limitUs / 4000 : 0;
        }
    }

    public void Ready() => sender?.Send("READY=1"u8);

    public void Stopping() => sender?.Send("STOPPING=1"u8);

    /// <summary>Call it from the loop whose progress matters, never from a timer.</summary>
    public void Progress()
    {
        if (periodMs > 0 && HostClock.SteadyMs >= dueMs)
        {
            dueMs = HostClock.SteadyMs + periodMs;
            sender?.Send("WATCHDOG=1"u8);
        }
    }

    public void Dispose() => sender?.Dispose();
}
