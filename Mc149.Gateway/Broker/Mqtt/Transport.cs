using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>A byte stream to the broker: TCP, then TLS and a WebSocket as the URL asks.</summary>
internal sealed class Transport : IDisposable
{
    private const int MostAddresses = 4;

    // TCP_INFO, and where its tcpi_data_segs_in is.
    private const int TcpInfo = 11;
    private const int SegmentsInAt = 152;

    private readonly Socket socket;
    private uint segmentsIn;
    private long lastSegmentMs;

    private Transport(Socket socket, TrafficMeter meter)
    {
        this.socket = socket;
        Stream = meter.Around(new NetworkStream(socket));
    }

    public Stream Stream { get; private set; }

    /// <summary>What <see cref="FindLastSegmentMs"/> last gave.</summary>
    public long LastSegmentMs => Volatile.Read(ref lastSegmentMs);

    /// <summary>Whether the kernel has room for a message, so that a write will not wait.</summary>
    public bool HasRoom
    {
        get
        {
            try
            {
                return socket.Poll(0, SelectMode.SelectWrite);
            }
            catch (Exception failure) when (failure is SocketException or ObjectDisposedException)
            {
                return false;
            }
        }
    }

    /// <summary>
    /// When data was last seen to have come; ask every second. A reader may get none of it for long:
    /// not before a whole TLS record is there, nor before a lost segment has been sent again.
    /// </summary>
    public long FindLastSegmentMs()
    {
        Span<byte> info = stackalloc byte[SegmentsInAt + sizeof(uint)];
        try
        {
            bool isCounted = socket.GetRawSocketOption((int)SocketOptionLevel.Tcp, TcpInfo, info) == info.Length;
            uint count = isCounted ? BitConverter.ToUInt32(info[SegmentsInAt..]) : 0;
            if (count != segmentsIn)
            {
                segmentsIn = count;
                lastSegmentMs = HostClock.SteadyMs;
            }
        }
        catch (Exception failure) when (failure is SocketException or ObjectDisposedException)
        {
            // It is closed, which the reader reports.
        }

        return lastSegmentMs;
    }

    /// <param name="broker">Where to connect.</param>
    /// <param name="timeoutMs">For each step.</param>
    /// <param name="firstAddress">Raise it after a failure, so that each node of a cluster gets its turn.</param>
    /// <param name="meter">Counts its bytes.</param>
    public static Transport Open(BrokerSettings broker, int timeoutMs, int firstAddress, TrafficMeter meter)
    {
        var transport = new Transport(Connect(broker, timeoutMs, firstAddress), meter);
        try
        {
            if (broker.UsesTls)
            {
                transport.StartTls(broker);
            }

            if (broker.UsesWebSocket)
            {
                transport.Stream = WebSocketUpgrade.Open(transport.Stream, broker);
            }

            return transport;
        }
        catch
        {
            transport.Dispose();
            throw;
        }
    }

    /// <summary>From here on a read waits as long as it takes; keep-alives find a dead link.</summary>
    public void EndHandshake() => socket.ReceiveTimeout = 0;

    /// <summary>From any thread: makes the reader's and the writer's calls fail at once.</summary>
    public void Abort()
    {
        try
        {
            socket.Shutdown(SocketShutdown.Both);
        }
        catch (Exception failure) when (failure is SocketException or ObjectDisposedException)
        {
            // It is closed already.
        }
    }

    public void Dispose()
    {
        Abort();
        Stream.Dispose();
        socket.Dispose();
    }

    private static Socket Connect(BrokerSettings broker, int timeoutMs, int firstAddress)
    {
        IPAddress[] addresses = IPAddress.TryParse(broker.Host, out IPAddress? literal)
            ? [literal]
            : Dns.GetHostAddresses(broker.Host);
        SocketException? last = null;
        int count = Math.Min(addresses.Length, MostAddresses);
        for (int i = 0; i < count; i++)
        {
            IPAddress address = addresses[(firstAddress + i) % addresses.Length];
            Socket? attempt = null;
            try
            {
                // On Linux the send timeout also bounds a blocking connect.
                attempt = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp)
                {
                    NoDelay = true,
                    SendBufferSize = 1 << 17,
                    SendTimeout = timeoutMs / Math.Min(count, 2),
                    ReceiveTimeout = timeoutMs,
                };
                attempt.Connect(address, broker.Port);
                return attempt;
            }
            catch (SocketException failure)
            {
                attempt?.Dispose();
                if (last?.SocketErrorCode != SocketError.ConnectionRefused)
                {
                    last = failure;
                }
            }
        }

        throw last ?? new SocketException((int)SocketError.HostNotFound);
    }

    private void StartTls(BrokerSettings broker)
    {
        // Chains are built from what is at hand: a field link cannot count on revocation lists or downloads.
        var policy = new X509ChainPolicy
        {
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        if (broker.Authorities != null)
        {
            policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
            policy.CustomTrustStore.AddRange(broker.Authorities);
        }

        var tls = new SslStream(Stream);
        Stream = tls;
        try
        {
            tls.AuthenticateAsClient(new SslClientAuthenticationOptions
            {
                TargetHost = broker.Host,
                ApplicationProtocols = broker.Alpn == null ? null : [new SslApplicationProtocol(broker.Alpn)],
                CertificateChainPolicy = policy,
                ClientCertificateContext = broker.ClientChain is { } chain
                    ? SslStreamCertificateContext.Create(chain[0], chain, offline: true)
                    : null,
            });
        }
        catch (AuthenticationException failure)
        {
            string cause = Failures.Cause(failure);
            throw new FailureException(
                $"TLS failed: {cause}. Check the host name, ca-file, cert-file, alpn and this board's date.");
        }
    }
}
