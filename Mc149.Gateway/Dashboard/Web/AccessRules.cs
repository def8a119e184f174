using System.Net;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;

namespace Mc149.Gateway.Dashboard.Web;

/// <summary>Keeps out other web sites, and anyone without the token. Every request passes here first.</summary>
internal sealed class AccessRules(DashboardSettings settings, Log log)
{
    private readonly RecurringFault foreign = new(log);
    private readonly byte[]? tokenHash =
        settings.Token == null ? null : SHA256.HashData(Encoding.UTF8.GetBytes(settings.Token));

    /// <summary>The name or address in HOST[:PORT], as it is compared; null if the text is anything else.</summary>
    public static string? NameIn(string authority)
    {
        bool isPlain = authority.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' or '_' or ':' or '[' or ']');
        return isPlain && Uri.TryCreate($"http://{authority}/", UriKind.Absolute, out Uri? url)
            ? url.Host.TrimEnd('.')
            : null;
    }

    /// <summary>The page's own files tell nothing of the fleet, so a link on another site may open them.</summary>
    public void Check(HttpContext context, bool isPageFile)
    {
        // Joined, a repeated header matches nothing.
        string? Header(string name) => context.Request.Headers[name];

        // A site that points its own name at this machine is, to the browser, this very origin. Only Host betrays it.
        string host = Header("Host") ?? "";
        if (NameIn(host) is not { } name || !IsOurs(name, context.Connection.LocalIpAddress!))
        {
            const string Advice = "If it should, start it with --allow-host NAME.";
            throw new HttpRefusal(403, $"The dashboard does not go by this host name. {Advice}");
        }

        // Browsers send Sec-Fetch-Site only to loopback and over TLS, so Referer is heeded too.
        bool isCrossSite = Header("Sec-Fetch-Site") switch
        {
            "same-origin" => false,
            null or "none" => IsForeign(Header("Origin"), host, context) || IsForeign(Header("Referer"), host, context),
            _ => true,
        };
        if (isCrossSite && !isPageFile)
        {
            const string Refusal = "Requests from other sites are refused. "
                + "Behind a proxy, start the dashboard with --allow-host and the name in the browser's address bar.";
            foreign.Raise(Refusal);
            throw new HttpRefusal(403, Refusal);
        }

        if (tokenHash != null && !HoldsToken(Header("Authorization"), tokenHash))
        {
            const string Advice =
                "Give the token: as the password, with any user name, or as Authorization: Bearer TOKEN.";
            throw new HttpRefusal(401, Advice, ("WWW-Authenticate", "Basic realm=\"mc149\", charset=\"UTF-8\""));
        }
    }

    // A proxy may pass Host on without its port, or put its own in its place.
    private bool IsForeign(string? url, string host, HttpContext context)
    {
        if (url == null || AuthorityIn(url) is not { } authority)
        {
            return url != null;
        }

        bool hasLostPort = NameIn(host) == host && context.Connection.LocalPort is not (80 or 443);
        bool isProxied = NameIn(authority) is { } name
            && (name == NameIn(host) ? hasLostPort : settings.HostNames.Contains(name));
        return !isProxied && !host.Equals(authority, StringComparison.OrdinalIgnoreCase);
    }

    private static string? AuthorityIn(string url) =>
        url.Split('/') is ["http:" or "https:", "", string authority, ..] ? authority : null;

    // Hashes, so that the time taken tells nothing of the token's length either.
    private static bool HoldsToken(string? header, byte[] hash) =>
        CryptographicOperations.FixedTimeEquals(hash, SHA256.HashData(Credential(header)));

    // Basic, since a browser asks for it by itself and keeps it for one port only; a cookie would go to every port.
    private static byte[] Credential(string? header)
    {
        if (header?.Split(' ', 2, StringSplitOptions.TrimEntries) is not [string scheme, string value])
        {
            return [];
        }

        byte[] pair = new byte[value.Length];
        return scheme.ToLowerInvariant() switch
        {
            "bearer" => Encoding.Latin1.GetBytes(value),
            "basic" when Convert.TryFromBase64String(value, pair, out int length) => PasswordIn(pair[..length]),
            _ => [],
        };
    }

    private static byte[] PasswordIn(byte[] pair) => pair[(Array.IndexOf(pair, (byte)':') + 1)..];

    // By its bytes alone: a link-local address also has a scope, which Host does not give.
    private static bool IsSame(IPAddress one, IPAddress other)
    {
        byte[] bytes = one.MapToIPv6().GetAddressBytes();
        return bytes.AsSpan().SequenceEqual(other.MapToIPv6().GetAddressBytes());
    }

    private bool IsOurs(string name, IPAddress local)
    {
        if (name == "localhost" || settings.HostNames.Contains(name))
        {
            return true;
        }

        return IPAddress.TryParse(name, out IPAddress? address)
            && (IPAddress.IsLoopback(address) || IsSame(address, local));
    }
}
