using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;

namespace Mc149.Gateway.Local.Rtcm;

/// <summary>How a caster's answer begins.</summary>
/// <param name="Status">Its first line, as plain text.</param>
/// <param name="IsTable">Whether it is the source table, which is how NTRIP 1 refuses a mount point.</param>
internal sealed record CasterAnswer(string Status, bool IsTable)
{
    public bool LacksMount => IsTable || Status.Split(' ') is [_, "404", ..];

    public bool IsOk => Status.Split(' ') is ["OK"] or [_, "200", ..];

    /// <summary>Why a request for a mount point has failed; null if it has not.</summary>
    public string? Refusal(string mount)
    {
        if (LacksMount)
        {
            return $"it has no mount point {mount}";
        }

        if (Status.Split(' ') is [_, "401" or "403", ..])
        {
            return $"it refuses the user or the password for {mount}";
        }

        if (IsOk)
        {
            return null;
        }

        return Status == "" ? "it hung up" : $"it answered '{Status}' for {mount}";
    }
}

/// <summary>
/// A connection to a caster. NTRIP 1 is not quite HTTP, so no library reads its answers. Whatever comes, memory is
/// bounded.
/// </summary>
internal sealed class CasterLink : IDisposable
{
    public const int UsualPort = 2101;

    private const int MostLineBytes = 4096;
    private const int MostHeaderLines = 100;
    private const int MostShownBytes = 80;

    private readonly byte[] next = new byte[1];
    private Stream stream;
    private bool isChunked;
    private bool mayHaveHeader;
    private long chunkLeft;

    private CasterLink(Socket socket)
    {
        Socket = socket;
        stream = new NetworkStream(socket);
    }

    public Socket Socket { get; }

    public static int PortOf(Uri url) => url.Port > 0 ? url.Port : UsualPort;

    public static string BasicLogin(Uri url, string password) => "Authorization: Basic "
        + Convert.ToBase64String(Encoding.UTF8.GetBytes($"{Uri.UnescapeDataString(url.UserInfo)}:{password}")) + "\r\n";

    public static bool IsFailure(Exception failure) =>
        failure is SocketException or IOException or AuthenticationException or OperationCanceledException;

    public static string CauseOf(Exception failure) => failure switch
    {
        OperationCanceledException => "it does not answer",
        AuthenticationException when LacksAuthority(failure.Message) =>
            "no known authority has signed its certificate (a private one goes in corrections-ca-file)",
        AuthenticationException => $"TLS failed: {Failures.Cause(failure)}",
        _ => Failures.Cause(failure),
    };

    public static async Task<CasterLink> OpenAsync(Uri url, CancellationToken patience)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(url.IdnHost, PortOf(url), patience);
            return new CasterLink(socket);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>Without authorities, it trusts the system's.</summary>
    public async Task StartTlsAsync(string host, X509Certificate2Collection? authorities, CancellationToken patience)
    {
        var policy = new X509ChainPolicy
        {
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        if (authorities != null)
        {
            policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
            policy.CustomTrustStore.AddRange(authorities);
        }

        var tls = new SslStream(stream);
        stream = tls;
        await tls.AuthenticateAsClientAsync(new() { TargetHost = host, CertificateChainPolicy = policy }, patience);
    }

    public ValueTask WriteAsync(byte[] bytes, CancellationToken patience) => stream.WriteAsync(bytes, patience);

    public async Task<CasterAnswer> AskAsync(string request, CancellationToken patience)
    {
        await WriteAsync(Encoding.UTF8.GetBytes(request), patience);
        string first = await ReadLineAsync(patience) ?? "";
        string status = string.Concat(first.Take(MostShownBytes).Select(one => one is >= ' ' and <= '~' ? one : '?'));
        bool isTable = status.StartsWith("SOURCETABLE", StringComparison.Ordinal);

        // After NTRIP 1's first line, a header may follow, or the data, or for a while nothing.
        mayHaveHeader = status.StartsWith("ICY", StringComparison.Ordinal);
        if (status.StartsWith("HTTP/", StringComparison.Ordinal) && status.Split(' ') is [_, "200", ..])
        {
            isTable |= await ReadHeaderAsync(patience);
        }

        return new CasterAnswer(status, isTable);
    }

    /// <summary>Some of the answer's body; 0 at its end.</summary>
    public async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken patience)
    {
        if (mayHaveHeader)
        {
            mayHaveHeader = false;
            int first = await stream.ReadAsync(buffer[..1], patience);
            if (first == 0 || !char.IsAsciiLetterUpper((char)buffer.Span[0]))
            {
                return first;
            }

            await ReadHeaderAsync(patience, start: $"{(char)buffer.Span[0]}");
        }

        if (!isChunked)
        {
            return await stream.ReadAsync(buffer, patience);
        }

        if (chunkLeft == 0)
        {
            // An empty line ends the chunk before.
            string? size = await ReadLineAsync(patience);
            if (size == "")
            {
                size = await ReadLineAsync(patience);
            }

            bool isSize = uint.TryParse(size?.Split(';')[0], NumberStyles.HexNumber, null, out uint bytes);
            chunkLeft = isSize || size == null ? bytes : throw new IOException("its chunks are malformed");
        }

        int wanted = (int)Math.Min(buffer.Length, chunkLeft);
        int count = wanted == 0 ? 0 : await stream.ReadAsync(buffer[..wanted], patience);
        chunkLeft -= count;
        return count;
    }

    public void Dispose()
    {
        stream.Dispose();
        Socket.Dispose();
    }

    // .NET names the faults of a chain only in its message.
    private static bool LacksAuthority(string message) =>
        message.Contains(nameof(X509ChainStatusFlags.UntrustedRoot), StringComparison.Ordinal)
        || message.Contains(nameof(X509ChainStatusFlags.PartialChain), StringComparison.Ordinal);

    private static bool Says(string line, string name, string word) =>
        line.StartsWith(name, StringComparison.OrdinalIgnoreCase)
        && line.Contains(word, StringComparison.OrdinalIgnoreCase);

    // True if the body is the source table. A header without its empty line ends at the first line of data.
    private async Task<bool> ReadHeaderAsync(CancellationToken patience, string start = "")
    {
        bool isTable = false;
        string? line = start + await ReadLineAsync(patience);
        for (int lines = 0; lines < MostHeaderLines && line is [_, ..] && !line.Contains('\0'); lines++)
        {
            isChunked |= Says(line, "Transfer-Encoding", "chunked");
            isTable |= Says(line, "Content-Type", "sourcetable") || Says(line, "Content-Type", "text/html");
            line = await ReadLineAsync(patience);
        }

        return isTable;
    }

    // Of the header, or between chunks. Null at the end.
    private async Task<string?> ReadLineAsync(CancellationToken patience)
    {
        var line = new StringBuilder();
        while (line.Length < MostLineBytes)
        {
            if (await stream.ReadAsync(next, patience) == 0)
            {
                return line.Length == 0 ? null : line.ToString().Trim();
            }

            if (next[0] == '\n')
            {
                break;
            }

            line.Append((char)next[0]);
        }

        return line.ToString().Trim();
    }
}
