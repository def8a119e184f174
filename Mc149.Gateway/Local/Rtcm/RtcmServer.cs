using System.Net;

namespace Mc149.Gateway.Local.Rtcm;

/// <summary>Serves RTCM on a port: at once over plain TCP, or as a caster after NTRIP's handshake.</summary>
internal sealed class RtcmServer : IRtcmOutput, IDisposable
{
    private const int MostRequestBytes = 4096;
    private const long RequestMs = 10_000;
    private const int CheckLoginsEveryMs = 5000;

    private readonly TcpServer<RtcmPeer> server;
    private readonly NtripCaster? caster;
    private readonly Timer? loginCheck;
    private volatile RtcmWelcome? welcome;

    public RtcmServer(IPEndPoint address, NtripCaster? caster, Log log)
    {
        this.caster = caster;
        server = new(caster == null ? "rtcm" : "ntrip", address, Admit, log);
        server.Start();
        if (caster != null)
        {
            loginCheck = new Timer(_ => DropWithdrawn(caster), null, CheckLoginsEveryMs, CheckLoginsEveryMs);
        }
    }

    public int Clients => server.Clients.Count(one => one.State.IsStreaming);

    public void Send(byte[] frames, RtcmWelcome? newWelcome)
    {
        welcome = newWelcome ?? welcome;
        foreach ((_, RtcmPeer peer) in server.Clients)
        {
            peer.Send(frames, welcome);
        }
    }

    public void Tick(long nowMs)
    {
        foreach ((TcpClientLink link, RtcmPeer peer) in server.Clients)
        {
            if (!peer.IsStreaming && nowMs - peer.ConnectedMs > RequestMs)
            {
                link.Drop(null);
            }
        }
    }

    public void Dispose()
    {
        loginCheck?.Dispose();
        server.Dispose();
    }

    private void DropWithdrawn(NtripCaster from)
    {
        var logins = new Lazy<string[]?>(from.ReadLogins);
        foreach ((TcpClientLink link, RtcmPeer peer) in server.Clients)
        {
            if (peer.Authorization is { } authorization && !NtripCaster.Admits(authorization, logins.Value))
            {
                link.Drop("its login is no longer in the password file");
            }
        }
    }

    private RtcmPeer Admit(TcpClientLink link)
    {
        var peer = new RtcmPeer(link);
        string? request = caster == null ? null : "";
        if (caster == null)
        {
            peer.Begin(welcome);
        }

        link.Start(Take, () => peer.IsStreaming, RtcmPeer.SendBufferBytes);
        return peer;

        // What follows the request, such as a rover's GGA, is not needed.
        void Take(ReadOnlyMemory<byte> bytes)
        {
            if (request == null)
            {
                return;
            }

            request += Encoding.UTF8.GetString(bytes.Span).Replace("\r", "", StringComparison.Ordinal);
            if (request.IndexOf("\n\n", StringComparison.Ordinal) is >= 0 and int end)
            {
                NtripAnswer answer = caster!.Answer(request[..end], welcome?.Site);
                request = null;
                link.Send(Encoding.UTF8.GetBytes(answer.Text));
                if (answer.Streams)
                {
                    peer.Authorization = answer.Authorization;
                    peer.BeginWithNextEpoch(answer.IsChunked);
                }
                else
                {
                    link.CloseWhenSent();
                }
            }
            else if (request.Length > MostRequestBytes)
            {
                link.Drop($"its request is over {MostRequestBytes} bytes");
            }
        }
    }
}
