using System.Net;
using System.Net.Sockets;

namespace Mc149.Gateway.Local;

/// <summary>
/// A TCP port with a bounded number of clients. A port that cannot be had is tried again: it is no reason to stop.
/// </summary>
/// <typeparam name="T">What is kept for each client.</typeparam>
/// <param name="name">The setting that names the address.</param>
/// <param name="address">Where to listen.</param>
/// <param name="welcome">Starts a client.</param>
/// <param name="log">For the port, and for clients that are turned away.</param>
internal sealed class TcpServer<T>(string name, IPEndPoint address, Func<TcpClientLink, T> welcome, Log log)
    : IDisposable
{
    public const int MostClients = 32;

    private const int RetryMs = 5000;

    private readonly Lock gate = new();
    private readonly RecurringFault fault = new(log);
    private readonly ManualResetEventSlim stopping = new();
    private volatile (TcpClientLink Client, T State)[] clients = [];
    private volatile Socket? socket;

    /// <summary>Under the lock, so that one that has been answered is among them.</summary>
    public (TcpClientLink Client, T State)[] Clients
    {
        get
        {
            lock (gate)
            {
                return clients;
            }
        }
    }

    public void Start() => Failures.StartThread(name, () =>
    {
        do
        {
            Serve();
        }
        while (!stopping.Wait(RetryMs));
    });

    public void Dispose()
    {
        stopping.Set();
        socket?.Dispose();
        Array.ForEach(clients, one => one.Client.Drop(null));
    }

    private void Serve()
    {
        try
        {
            using Socket listening = socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            listening.Bind(address);
            listening.Listen(MostClients);
            log.Say($"serving {name} at {listening.LocalEndPoint}");
            while (!stopping.IsSet)
            {
                Admit(listening.Accept());
            }
        }
        catch (Exception failure) when (failure is SocketException or ObjectDisposedException)
        {
            if (!stopping.IsSet)
            {
                string rival = name == "gpsd" ? ", such as gpsd.socket" : "";
                fault.Raise(
                    $"cannot serve {name} at {address}: {failure.Message}. "
                    + $"Check the address, and that nothing else listens there{rival}.");
            }
        }
    }

    private void Admit(Socket accepted)
    {
        if (clients.Length >= MostClients)
        {
            fault.Raise($"a client of {name} is turned away: there are {MostClients} already.");
            accepted.Dispose();
            return;
        }

        lock (gate)
        {
            var client = new TcpClientLink(accepted, Remove);
            clients = [.. clients, (client, welcome(client))];
        }
    }

    private void Remove(TcpClientLink client, string? cause)
    {
        lock (gate)
        {
            clients = [.. clients.Where(one => one.Client != client)];
        }

        if (cause != null)
        {
            log.Say($"the {name} client at {client.Address} is dropped: {cause}.");
        }
    }
}
