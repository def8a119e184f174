using System.Security.Cryptography;

namespace Mc149.Gateway.Local.Rtcm;

/// <param name="Text">What goes to the client.</param>
/// <param name="Authorization">The header that has let it in; null unless a stream follows.</param>
/// <param name="IsChunked">Whether that is in HTTP's chunks.</param>
internal sealed record NtripAnswer(string Text, string? Authorization = null, bool IsChunked = false)
{
    public bool Streams => Authorization != null;
}

/// <summary>Answers the requests of NTRIP 1 and 2 for one mount point.</summary>
/// <param name="mount">Its name.</param>
/// <param name="isMsm7">For the source table.</param>
/// <param name="logins">Gives each USER:PASSWORD, or PASSWORD for any user, that is let in. Null lets all in.</param>
internal sealed class NtripCaster(string mount, bool isMsm7, Func<string[]>? logins)
{
    public static string Agent => $"NTRIP mc149/{Product.Version}";

    /// <param name="request">Its lines, with line feeds between.</param>
    /// <param name="site">Where the base stands, if that is set.</param>
    public NtripAnswer Answer(string request, Coordinates? site)
    {
        string[] lines = request.Split('\n');
        string Header(string name) => Array.Find(lines, line =>
            line.StartsWith(name + ":", StringComparison.OrdinalIgnoreCase))?[(name.Length + 1)..].Trim() ?? "";
        bool isVersion2 = Header("Ntrip-Version").StartsWith("Ntrip/2", StringComparison.OrdinalIgnoreCase);
        string Head(string status, string more) =>
            (isVersion2 ? $"HTTP/1.1 {status}\r\nNtrip-Version: Ntrip/2.0" : $"HTTP/1.0 {status}")
            + $"\r\nServer: {Agent}\r\nConnection: close\r\n{more}\r\n";

        if (lines[0].Split(' ') is not ["GET", string target, ..])
        {
            return new(Head("405 Method Not Allowed", "Allow: GET\r\n"));
        }

        string asked = Uri.UnescapeDataString(target[(target.LastIndexOf('/') + 1)..].Split('?')[0]);
        if (!asked.Equals(mount, StringComparison.OrdinalIgnoreCase))
        {
            // NTRIP 1 answers an unknown mount point with the table too.
            string table = SourceTable(site);
            string length = $"Content-Length: {table.Length}\r\n";
            return new((isVersion2, asked) switch
            {
                (false, _) =>
                    $"SOURCETABLE 200 OK\r\nServer: {Agent}\r\nContent-Type: text/plain\r\n{length}\r\n{table}",
                (true, "") => Head("200 OK", "Content-Type: gnss/sourcetable\r\n" + length) + table,
                _ => Head("404 Not Found", ""),
            });
        }

        string authorization = Header("Authorization");
        if (!Admits(authorization, ReadLogins()))
        {
            return new(Head("401 Unauthorized", "WWW-Authenticate: Basic realm=\"mc149\"\r\n"));
        }

        const string Stream = "Cache-Control: no-store\r\nContent-Type: gnss/data\r\nTransfer-Encoding: chunked\r\n";
        return new(isVersion2 ? Head("200 OK", Stream) : "ICY 200 OK\r\n", authorization, IsChunked: isVersion2);
    }

    /// <summary>From the password file. Null if anyone may come in.</summary>
    public string[]? ReadLogins() => logins == null ? null : [.. logins()];

    public static bool Admits(string authorization, string[]? logins)
    {
        byte[] decoded = new byte[authorization.Length];
        bool isBasic = authorization.StartsWith("Basic ", StringComparison.OrdinalIgnoreCase);
        string given = isBasic && Convert.TryFromBase64String(authorization[6..], decoded, out int count)
            ? Encoding.UTF8.GetString(decoded, 0, count) : "";
        string[] forms = [given, given[(given.IndexOf(':') + 1)..]];
        return logins == null || logins
            .Any(login => forms.Any(form => CryptographicOperations.FixedTimeEquals(Digest(form), Digest(login))));
    }

    private static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    // Anyone may read it, so it gives the place only to a kilometre.
    private string SourceTable(Coordinates? site)
    {
        string name = Uri.EscapeDataString(mount);
        int msm = isMsm7 ? 7 : 4;
        string station = site is { HeightMm: not Scaled.Unknown } ? "1005(10),1008(10),1033(10),1230(10)," : "";
        string place = $"{(site?.LatitudeNanodegrees ?? 0) / 1e9:F2};{(site?.LongitudeNanodegrees ?? 0) / 1e9:F2}";
        return $"STR;{name};{name};RTCM 3.3;{station}1019(30),1020(30),107{msm}(1),108{msm}(1);1;GPS+GLO;;;{place};"
            + $"0;0;MC149.05;none;{(logins == null ? 'N' : 'B')};N;{(isMsm7 ? 3000 : 2000)};\r\nENDSOURCETABLE\r\n";
    }
}
