using System.Net.WebSockets;
using System.Security.Cryptography;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>
/// Turns a stream into a WebSocket, with one request.
/// ClientWebSocket would bring a whole HTTP client for it, and hide the socket.
/// </summary>
internal static class WebSocketUpgrade
{
    private const int MaxResponseBytes = 16_384;
    private const int MaxQuotedLength = 60;

    // CR LF CR LF.
    private const int EndOfHeaders = 0x0D0A0D0A;

    public static Stream Open(Stream stream, BrokerSettings broker)
    {
        stream.Write(Encoding.ASCII.GetBytes(Request(broker)));
        string status = ReadHeaders(stream).Split('\r')[0];
        if (!status.StartsWith("HTTP/1.1 101", StringComparison.Ordinal))
        {
            string quoted = status[..Math.Min(status.Length, MaxQuotedLength)];
            throw new FailureException(
                $"it refused a WebSocket at {broker.Path} ('{quoted}'). Check the URL's port and path.");
        }

        var options = new WebSocketCreationOptions { SubProtocol = "mqtt", KeepAliveInterval = TimeSpan.Zero };
        var webSocket = WebSocket.CreateFromStream(stream, options);
        return WebSocketStream.Create(webSocket, WebSocketMessageType.Binary, TimeSpan.Zero);
    }

    private static string Request(BrokerSettings broker)
    {
        string key = Convert.ToBase64String(RandomNumberGenerator.GetBytes(16));
        return $"GET {broker.Path} HTTP/1.1\r\n"
            + $"Host: {broker.Authority}\r\n"
            + "Upgrade: websocket\r\n"
            + "Connection: Upgrade\r\n"
            + $"Sec-WebSocket-Key: {key}\r\n"
            + "Sec-WebSocket-Version: 13\r\n"
            + "Sec-WebSocket-Protocol: mqtt\r\n\r\n";
    }

    // A byte at a time, since what follows them is the WebSocket's.
    private static string ReadHeaders(Stream stream)
    {
        var headers = new StringBuilder();
        int lastFour = 0;
        while (lastFour != EndOfHeaders && headers.Length < MaxResponseBytes && stream.ReadByte() is >= 0 and int next)
        {
            headers.Append((char)next);
            lastFour = (lastFour << 8) | next;
        }

        return headers.ToString();
    }
}
