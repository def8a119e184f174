using Microsoft.AspNetCore.Http;

namespace Mc149.Gateway.Dashboard.Web;

/// <summary>What a route gives.</summary>
internal sealed record HttpAnswer(
    int Status, string ContentType, ReadOnlyMemory<byte> Body, params (string Name, string Value)[] Headers)
{
    public const string CsvType = "text/csv; charset=utf-8";

    /// <summary>A body that is made as it is sent.</summary>
    public IAsyncEnumerable<ReadOnlyMemory<byte>>? Stream { get; init; }

    /// <summary>What a browser may load and run for this answer.</summary>
    public string ContentPolicy { get; init; } = "default-src 'none'";

    public static HttpAnswer Json(Action<Utf8JsonWriter> write, int status = 200)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            write(json);
        }

        return new HttpAnswer(status, "application/json", buffer.WrittenMemory);
    }

    public static HttpAnswer Download(string type, string name, string ending, IEnumerable<ReadOnlyMemory<byte>> parts)
    {
        string fileName = string.Concat(name.Select(c => char.IsAsciiLetterOrDigit(c) || c == '-' ? c : '_'));
        return new(200, type, default, ("Content-Disposition", $"attachment; filename=\"{fileName}.{ending}\""))
        {
            Stream = parts.ToAsyncEnumerable(),
        };
    }

    public static HttpAnswer Csv(string name, IEnumerable<string> lines) => Download(
        CsvType,
        name,
        "csv",
        lines.Chunk(1000).Select(some => (ReadOnlyMemory<byte>)Encoding.UTF8.GetBytes(string.Join('\n', some) + "\n")));

    public void WriteHead(HttpResponse response)
    {
        response.StatusCode = Status;
        response.ContentType = ContentType;
        response.ContentLength = Stream == null ? Body.Length : null;
        IHeaderDictionary head = response.Headers;
        head.ContentSecurityPolicy = $"{ContentPolicy}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
        head["Cross-Origin-Resource-Policy"] = "same-origin";
        head["Referrer-Policy"] = "strict-origin";
        head.XContentTypeOptions = "nosniff";
        head.XFrameOptions = "DENY";
        head.CacheControl = "no-store";
        Array.ForEach(Headers, header => head[header.Name] = header.Value);
    }
}

/// <summary>Ends a request with this status, and a line that names the remedy.</summary>
internal sealed class HttpRefusal(int status, string message, params (string Name, string Value)[] headers)
    : Exception(message)
{
    public HttpAnswer Answer =>
        new(status, "text/plain; charset=utf-8", Encoding.UTF8.GetBytes(Message + "\n"), headers);
}
