using System.Net;
using System.Net.Sockets;
using Mc149.Gateway.Diagnostics;

namespace Mc149.Gateway.Dashboard.Web;

/// <summary>
/// A small HTTP server: one request for each connection, and a bound on everything. ASP.NET Core would swell the gateway's
/// binary. HttpListener takes no port 0, puts no limit on connections, and ties the address that it binds to the Host that it accepts.
/// </summary>
internal sealed class HttpServer : IDisposable
{
    private const int MaxConnections = 256;
    private const int PatienceMs = 10_000;
    private const int LingerMs = 1000;
    private const int SliceBytes = 64 * 1024;

    private readonly TcpListener listener;
    private readonly Func<HttpRequest, CancellationToken, Task<HttpResponse>> answer;
    private readonly Complaint complaint;
    private readonly CancellationTokenSource stop = new();
    private readonly SemaphoreSlim places = new(MaxConnections);

    public HttpServer(IPEndPoint address, Func<HttpRequest, CancellationToken, Task<HttpResponse>> answer, Log log)
    {
        this.answer = answer;
        complaint = new Complaint(log);
        try
        {
            listener = new TcpListener(address);
            if (address.Address.Equals(IPAddress.IPv6Any))
            {
                listener.Server.DualMode = true;
            }

            listener.Start();
        }
        catch (SocketException failure)
        {
            throw new FailureException($"cannot listen on {address}: {failure.Message}. Choose another address or port with --listen.");
        }

        bool isAny = address.Address.Equals(IPAddress.Any) || address.Address.Equals(IPAddress.IPv6Any);
        Url = $"http://{new IPEndPoint(isAny ? IPAddress.Loopback : address.Address, ((IPEndPoint)listener.LocalEndpoint).Port)}/";
        _ = AcceptAsync();
    }

    public string Url { get; }

    public void Dispose()
    {
        stop.Cancel();
        listener.Dispose();
    }

    // A client that stops reading loses its connection, and holds up nobody else.
    private static async Task WriteAsync(Stream stream, ReadOnlyMemory<byte> bytes, CancellationTokenSource deadline)
    {
        for (int at = 0; at < bytes.Length; at += SliceBytes)
        {
            deadline.CancelAfter(PatienceMs);
            await stream.WriteAsync(bytes.Slice(at, Math.Min(SliceBytes, bytes.Length - at)), deadline.Token);
        }
    }

    private async Task AcceptAsync()
    {
        while (!stop.IsCancellationRequested)
        {
            // Beyond the limit, clients wait in the kernel's queue.
            await places.WaitAsync(stop.Token);
            try
            {
                Socket client = await listener.AcceptSocketAsync(stop.Token);
                _ = Task.Run(() => ServeAsync(client));
            }
            catch (SocketException failure) when (!stop.IsCancellationRequested)
            {
                places.Release();
                complaint.Raise($"cannot accept a connection: {failure.Message}. Check the limit on open files.");
                await Task.Delay(100, stop.Token);
            }
        }
    }

    private async Task ServeAsync(Socket client)
    {
        try
        {
            client.NoDelay = true;
            using var stream = new NetworkStream(client);
            using var deadline = CancellationTokenSource.CreateLinkedTokenSource(stop.Token);
            await ExchangeAsync(stream, ((IPEndPoint)client.LocalEndPoint!).Address, deadline);

            // Closing with bytes unread would reset the connection, and the answer could be lost.
            client.Shutdown(SocketShutdown.Send);
            deadline.CancelAfter(LingerMs);
            await stream.CopyToAsync(Stream.Null, 4096, deadline.Token);
        }
        catch (Exception failure) when (failure is IOException or SocketException or OperationCanceledException)
        {
            // The client has gone, or was too slow.
        }
        catch (Exception failure)
        {
            complaint.Raise($"internal error in a web request, please report it: {failure.GetType().Name}: {failure.Message}");
        }
        finally
        {
            client.Dispose();
            places.Release();
        }
    }

    private async Task ExchangeAsync(Stream stream, IPAddress localAddress, CancellationTokenSource deadline)
    {
        HttpRequest? request = null;
        HttpResponse response;
        try
        {
            deadline.CancelAfter(PatienceMs);
            request = await HttpRequest.ReadAsync(stream, localAddress, deadline.Token);
            deadline.CancelAfter(Timeout.Infinite);
            response = await answer(request, stop.Token);
        }
        catch (HttpException refusal)
        {
            response = refusal.Response;
        }

        await WriteAsync(stream, response.Head(), deadline);
        if (request?.Method == "HEAD")
        {
            return;
        }

        await WriteAsync(stream, response.Body, deadline);
        if (response.Stream != null)
        {
            await foreach (ReadOnlyMemory<byte> part in response.Stream)
            {
                await WriteAsync(stream, part, deadline);
            }
        }
    }
}
