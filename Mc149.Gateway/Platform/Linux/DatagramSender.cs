using System.Net.Sockets;

namespace Mc149.Gateway.Platform.Linux;

/// <summary>Sends to a Unix datagram socket by name, without waiting. The receiver may come and go.</summary>
internal sealed class DatagramSender(string path) : IDisposable
{
    private readonly UnixDomainSocketEndPoint receiver = new(path);
    private readonly Socket socket =
        new(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified) { Blocking = false };

    /// <summary>Null once it is sent, or else why it was not.</summary>
    public string? Send(ReadOnlySpan<byte> datagram)
    {
        try
        {
            socket.SendTo(datagram, receiver);
            return null;
        }
        catch (SocketException failure)
        {
            return failure.SocketErrorCode switch
            {
                SocketError.AddressNotAvailable => "no such socket",
                SocketError.ConnectionRefused => "nothing listens there",
                SocketError.AccessDenied => "permission denied",
                SocketError.WouldBlock => "it is not being read",
                _ => failure.Message,
            };
        }
    }

    public void Dispose() => socket.Dispose();
}
