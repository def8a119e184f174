using System.Net.Sockets;

namespace Mc149.Gateway.Local;

/// <summary>One program on a local server. It has threads of its own, so that sending to it never waits.</summary>
internal sealed class TcpClientLink(Socket socket, Action<TcpClientLink, string?> onGone)
{
    // A few minutes of a module at full rate, or a fast replay.
    private const int MostWaitingBytes = 2 << 20;
    private const int StalledMs = 10_000;
    private const int ProbeSeconds = 20;

    private readonly Queue<(byte[] Bytes, long? StaleAtMs)> waiting = new();
    private int waitingBytes;
    private long takenMs;
    private bool isServed;
    private bool isGone;

    public string Address { get; } = socket.RemoteEndPoint?.ToString() ?? "";

    /// <param name="onBytes">Takes what it sends, on its own thread.</param>
    /// <param name="isListening">Whether it wants more than the answers to what it has sent.</param>
    /// <param name="bufferBytes">What the kernel may hold for it.</param>
    public void Start(Action<ReadOnlyMemory<byte>> onBytes, Func<bool> isListening, int bufferBytes = 1 << 15)
    {
        socket.NoDelay = true;
        socket.SendBufferSize = bufferBytes;

        // Probes find a client that has gone while there is nothing to write to it.
        socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, ProbeSeconds);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, ProbeSeconds);
        Failures.StartThread("client out", () => Guard(Write));
        Failures.StartThread("client in", () => Guard(() => Read(onBytes, isListening)));
    }

    /// <summary>Bytes that wait for longer than they last are left out.</summary>
    public void Send(byte[] bytes, long? lastsMs = null)
    {
        lock (waiting)
        {
            if (waiting.Count == 0)
            {
                takenMs = HostClock.SteadyMs;
            }

            if (waitingBytes + bytes.Length <= MostWaitingBytes && HostClock.SteadyMs - takenMs < StalledMs)
            {
                waiting.Enqueue((bytes, HostClock.SteadyMs + lastsMs));
                waitingBytes += bytes.Length;
                Monitor.Pulse(waiting);
                return;
            }
        }

        Drop("it reads too slowly");
    }

    public void CloseWhenSent()
    {
        lock (waiting)
        {
            isServed = true;
            Monitor.Pulse(waiting);
        }
    }

    /// <param name="cause">Null if the client left by itself.</param>
    public void Drop(string? cause)
    {
        lock (waiting)
        {
            if (isGone)
            {
                return;
            }

            isGone = true;
            Monitor.Pulse(waiting);
        }

        // In this order, so that a client that sees the end and comes again finds its place free.
        onGone(this, cause);
        Guard(() => socket.Shutdown(SocketShutdown.Both));
    }

    private void Read(Action<ReadOnlyMemory<byte>> onBytes, Func<bool> isListening)
    {
        byte[] buffer = new byte[1024];
        while (socket.Receive(buffer) is > 0 and int count)
        {
            onBytes(buffer.AsMemory(0, count));
        }

        // A client that has no more to say may close its half, and listen on until the connection breaks.
        if (isListening())
        {
            socket.Poll(Timeout.InfiniteTimeSpan, SelectMode.SelectError);
        }

        CloseWhenSent();
    }

    private void Write()
    {
        using Socket owned = socket;
        while (Take() is { } bytes)
        {
            socket.Send(bytes);
        }

        Drop(null);
    }

    private byte[]? Take()
    {
        lock (waiting)
        {
            while (waiting.Count == 0 && !isGone && !isServed)
            {
                Monitor.Wait(waiting);
            }

            takenMs = HostClock.SteadyMs;
            if (isGone || !waiting.TryDequeue(out (byte[] Bytes, long? StaleAtMs) next))
            {
                return null;
            }

            waitingBytes -= next.Bytes.Length;
            return takenMs > next.StaleAtMs ? [] : next.Bytes;
        }
    }

    private void Guard(Action work)
    {
        try
        {
            work();
        }
        catch (Exception failure) when (failure is SocketException or ObjectDisposedException)
        {
            Drop(null);
        }
    }
}
