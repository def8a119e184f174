using System.Net;
using System.Net.Sockets;

namespace Mc149.Gateway.Tests.Support;

/// <summary>A link to the broker that can swallow all that is sent, or pass for a broker that knows only MQTT 3.1.1.</summary>
internal sealed class Relay : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly int brokerPort;
    private volatile bool swallows;
    private int generation;

    public Relay(int brokerPort)
    {
        this.brokerPort = brokerPort;
        listener.Start();
        Start(() =>
        {
            while (true)
            {
                Socket client = listener.AcceptSocket();
                Start(() => Serve(client));
            }
        });
    }

    public string Url => $"mqtt://127.0.0.1:{((IPEndPoint)listener.LocalEndpoint).Port}";

    public bool KnowsOnly311 { get; init; }

    /// <summary>Connections that have met this state never carry anything again.</summary>
    public bool Swallows
    {
        get => swallows;
        set
        {
            swallows = value;
            Interlocked.Increment(ref generation);
        }
    }

    public void Dispose() => listener.Dispose();

    private static void Start(Action work) => new Thread(() =>
    {
        try
        {
            work();
        }
        catch (Exception failure) when (failure is SocketException or ObjectDisposedException or InvalidOperationException)
        {
            // An end has closed.
        }
    })
    { IsBackground = true }.Start();

    private void Serve(Socket client)
    {
        using Socket near = client;
        byte[] greeting = new byte[512];
        int count = near.Receive(greeting, SocketFlags.Peek);
        if (KnowsOnly311 && greeting.AsSpan(0, count).IndexOf("MQTT\x05"u8) >= 0)
        {
            near.Receive(greeting);
            near.Send([0x20, 2, 0, 1]);
            return;
        }

        using var far = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        far.Connect(IPAddress.Loopback, brokerPort);
        int born = swallows ? -1 : generation;
        Start(() =>
        {
            Copy(far, near, born);
            near.Shutdown(SocketShutdown.Both);
        });
        Copy(near, far, born);
    }

    private void Copy(Socket from, Socket to, int born)
    {
        byte[] buffer = new byte[8192];
        while (from.Receive(buffer) is > 0 and int count)
        {
            if (born == Volatile.Read(ref generation))
            {
                to.Send(buffer.AsSpan(0, count));
            }
        }
    }
}
