namespace Mc149.Gateway.Dashboard.Web;

/// <summary>The page's files, which are embedded in the binary.</summary>
internal sealed class PageFiles(string? tiles)
{
    private const string OwnFilesOnly = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        + "require-trusted-types-for 'script'; img-src 'self'";

    private readonly string policy = tiles == null ? OwnFilesOnly : $"{OwnFilesOnly} {OriginOf(new Uri(tiles))}";

    public HttpAnswer? Find(string path)
    {
        string name = path == "/" ? "index.html" : path[1..];
        string? type = Path.GetExtension(name) switch
        {
            ".html" => "text/html",
            ".css" => "text/css",
            ".js" => "text/javascript",
            ".svg" => "image/svg+xml",
            _ => null,
        };
        using Stream? file = type == null ? null : typeof(PageFiles).Assembly.GetManifestResourceStream(name);
        if (file == null)
        {
            return null;
        }

        byte[] bytes = new byte[file.Length];
        file.ReadExactly(bytes);
        return new HttpAnswer(200, type + "; charset=utf-8", bytes) { ContentPolicy = policy };
    }

    private static string OriginOf(Uri url) => $"{url.Scheme}://{url.Authority}";
}
