using System.Globalization;
using System.Net;
using System.Text;

namespace Mc149.Gateway.Dashboard.Web;

/// <summary>Ends a request with this status, and a line that names the remedy.</summary>
internal sealed class HttpException(int status, string message, string headers = "") : Exception(message)
{
    public HttpResponse Response => new(status, "text/plain; charset=utf-8", Encoding.UTF8.GetBytes(Message + "\n"), headers);
}

/// <summary>One HTTP/1 request, of bounded size.</summary>
internal sealed class HttpRequest
{
    private const int MaxHeadBytes = 16 * 1024;
    private const int MaxBodyBytes = 1024;

    private readonly Dictionary<string, string> headers = new(StringComparer.OrdinalIgnoreCase);
    private readonly string query;

    private HttpRequest(string head, IPAddress localAddress)
    {
        string[] lines = head.Split("\r\n");
        if (lines[0].Split(' ') is not [string method, ['/', ..] target, "HTTP/1.1" or "HTTP/1.0"])
        {
            throw new HttpException(400, "This is not an HTTP/1.1 request for a path.");
        }

        string[] parts = target.Split('?', 2);
        (Method, Path, query, LocalAddress) = (method, parts[0], parts.ElementAtOrDefault(1) ?? "", localAddress);
        foreach (string line in lines.AsSpan(1))
        {
            if (line.Split(':', 2) is not [{ Length: > 0 } name, string value] || name.Any(char.IsWhiteSpace))
            {
                throw new HttpException(400, "A header is malformed.");
            }

            // Joined, a repeated Host or Origin matches nothing.
            headers[name] = headers.TryGetValue(name, out string? earlier) ? $"{earlier}, {value.Trim()}" : value.Trim();
        }
    }

    public string Method { get; }

    public string Path { get; }

    /// <summary>The address of ours that the client reached.</summary>
    public IPAddress LocalAddress { get; }

    public byte[] Body { get; private set; } = [];

    public string? this[string header] => headers.GetValueOrDefault(header);

    public static async Task<HttpRequest> ReadAsync(Stream stream, IPAddress localAddress, CancellationToken deadline)
    {
        byte[] buffer = new byte[MaxHeadBytes];
        int filled = 0;
        int headLength;
        while ((headLength = buffer.AsSpan(0, filled).IndexOf("\r\n\r\n"u8)) < 0)
        {
            filled += filled == buffer.Length ? throw new HttpException(431, "The headers are over 16 KiB. Clear this host's cookies.")
                : filled > 0 && !char.IsAsciiLetter((char)buffer[0]) ? throw new HttpException(400, "This port speaks plain HTTP. Use http://.")
                : await stream.ReadAtLeastAsync(buffer.AsMemory(filled), 1, cancellationToken: deadline);
        }

        var request = new HttpRequest(Encoding.Latin1.GetString(buffer, 0, headLength), localAddress);
        request.Body = new byte[request.BodyLength()];
        int early = Math.Min(request.Body.Length, filled - headLength - 4);
        Array.Copy(buffer, headLength + 4, request.Body, 0, early);
        await stream.ReadExactlyAsync(request.Body.AsMemory(early), deadline);
        return request;
    }

    public string? Query(string name) =>
        query.Split('&').FirstOrDefault(pair => pair.StartsWith(name + "=", StringComparison.Ordinal)) is { } found ? WebUtility.UrlDecode(found[(name.Length + 1)..]) : null;

    private int BodyLength() =>
        this["Transfer-Encoding"] != null ? throw new HttpException(411, "Send the body with a Content-Length.")
        : !long.TryParse(this["Content-Length"] ?? "0", NumberStyles.None, CultureInfo.InvariantCulture, out long length) ? throw new HttpException(400, "Content-Length is not a number.")
        : length > MaxBodyBytes ? throw new HttpException(413, $"A body may be {MaxBodyBytes} bytes long at most.")
        : (int)length;
}
