using System.Net;
using System.Text;

namespace Mc149.Gateway.Dashboard.Web;

/// <summary>An answer. Each of the further headers ends with CR LF.</summary>
internal sealed record HttpResponse(int Status, string ContentType, ReadOnlyMemory<byte> Body, string Headers = "")
{
    /// <summary>A body that goes on for as long as the client stays.</summary>
    public IAsyncEnumerable<ReadOnlyMemory<byte>>? Stream { get; init; }

    /// <summary>What a browser may load and run for this answer.</summary>
    public string ContentPolicy { get; init; } = "default-src 'none'";

    public byte[] Head() => Encoding.ASCII.GetBytes(
        $"HTTP/1.1 {Status} {(HttpStatusCode)Status}\r\nContent-Type: {ContentType}\r\n"
        + (Stream == null ? $"Content-Length: {Body.Length}\r\n" : "")
        + $"Content-Security-Policy: {ContentPolicy}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n"
        + "Cross-Origin-Resource-Policy: same-origin\r\nX-Content-Type-Options: nosniff\r\nX-Frame-Options: DENY\r\nReferrer-Policy: strict-origin\r\n"
        + $"Cache-Control: no-store\r\nConnection: close\r\n{Headers}\r\n");
}
