using System.Net;
using System.Net.Sockets;

namespace Mc149.Gateway.Cli.Configuration;

/// <summary>Reads where a server is to listen.</summary>
internal static class Addresses
{
    /// <summary>HOST:PORT, or a bare port on loopback. Null if it is not set, or set to none.</summary>
    public static IPEndPoint? Listening(GivenValue? setting)
    {
        if (setting == null || setting.IsNone)
        {
            return null;
        }

        int colon = setting.Text.LastIndexOf(':');
        string host = setting.Text[..Math.Max(0, colon)];
        bool isHost = !host.Contains(':') || host is ['[', .., ']'];
        return isHost && PortIn(setting.Text) is { } port
            ? new IPEndPoint(Resolve(host == "" ? "localhost" : host, setting), port)
            : throw setting.Wrong("must be PORT or HOST:PORT, such as 2947, [::1]:2947 or 0.0.0.0:2947");
    }

    /// <summary>The number after the last colon, or with no colon the whole text. Null if that is no port.</summary>
    public static ushort? PortIn(string text)
    {
        ReadOnlySpan<char> digits = text.AsSpan(text.LastIndexOf(':') + 1);
        return ushort.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out ushort port) ? port : null;
    }

    public static IPAddress Resolve(string name, GivenValue setting)
    {
        if (name.Equals("localhost", StringComparison.OrdinalIgnoreCase))
        {
            return IPAddress.Loopback;
        }

        try
        {
            return IPAddress.TryParse(name, out IPAddress? address)
                ? address
                : Dns.GetHostAddresses(name).OrderBy(found => found.AddressFamily).First();
        }
        catch (Exception failure) when (failure is SocketException or ArgumentException or InvalidOperationException)
        {
            throw new FailureException(
                $"cannot listen on {name}: the name is not found. Give {setting.Origin} an address of this machine.");
        }
    }
}
