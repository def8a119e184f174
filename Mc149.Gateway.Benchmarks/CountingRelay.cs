using System.Net;
using System.Net.Sockets;

namespace Mc149.Gateway.Benchmarks;

/// <summary>
/// Passes TLS connections on, and counts them as a carrier would. Each record is taken for a write of its own.
/// </summary>
internal sealed class CountingRelay : IDisposable
{
    // The headers of a segment and of its acknowledgement; and the seven segments that open and close a connection.
    private const int WriteOverheadBytes = 104;
    private const int ConnectionOverheadBytes = 7 * 52;
    private const int RecordHeaderBytes = 5;

    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private long bytes;

    public CountingRelay(int brokerPort)
    {
        listener.Start();
        Start(() =>
        {
            while (true)
            {
                TcpClient client = listener.AcceptTcpClient();
                Start(() => Serve(client, brokerPort));
            }
        });
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    public long Bytes => Volatile.Read(ref bytes);

    public void Dispose() => listener.Dispose();

    private static void Start(Action work) => new Thread(() =>
    {
        try
        {
            work();
        }
        catch (Exception failure) when (failure is IOException or SocketException or ObjectDisposedException)
        {
            // An end has closed.
        }
    })
    { IsBackground = true }.Start();

    private void Serve(TcpClient client, int brokerPort)
    {
        Interlocked.Add(ref bytes, ConnectionOverheadBytes);
        using TcpClient near = client;
        using var far = new TcpClient("127.0.0.1", brokerPort);
        near.NoDelay = far.NoDelay = true;
        Start(() => Copy(far.GetStream(), near.GetStream()));
        Copy(near.GetStream(), far.GetStream());
    }

    private void Copy(Stream from, Stream to)
    {
        byte[] record = new byte[RecordHeaderBytes + ushort.MaxValue];
        while (true)
        {
            from.ReadExactly(record, 0, RecordHeaderBytes);
            int length = (record[3] << 8) | record[4];
            from.ReadExactly(record, RecordHeaderBytes, length);
            Interlocked.Add(ref bytes, RecordHeaderBytes + length + WriteOverheadBytes);
            to.Write(record, 0, RecordHeaderBytes + length);
        }
    }
}
