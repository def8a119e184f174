using System;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>The parts of mqtt://USER@HOST:PORT. A mistake throws ArgumentException with its cause.</summary>
internal sealed class BrokerAddress
{
    private const string Plain = "mqtt://";
    private const string Secure = "mqtts://";

    public BrokerAddress(string url)
    {
        UsesTls = url.ToLower().StartsWith(Secure);
        string scheme = UsesTls ? Secure : Plain;
        string authority = url.Substring(url.ToLower().StartsWith(scheme) ? scheme.Length : 0).TrimEnd('/');
        int at = authority.LastIndexOf('@');
        string[] address = authority.Substring(at + 1).Split(':');
        User = at < 0 ? null : authority.Substring(0, at);
        Host = address[0];
        bool holdsPassword = User != null && User.IndexOf(':') >= 0;
        if (Host.Length == 0 || address.Length > 2 || authority.IndexOf('/') >= 0 || holdsPassword)
        {
            throw new ArgumentException(
                "broker must be mqtt://HOST:PORT or mqtts://HOST:PORT. A password has its own key.");
        }

        int usualPort = UsesTls ? 8883 : 1883;
        var port = new NumberSetting("the broker's port", 1, 65_535, "", "");
        Port = address.Length > 1 ? (int)(long)KeyValueFile.Parse(port, address[1]) : usualPort;
    }

    public bool UsesTls { get; }

    public string Host { get; }

    public int Port { get; }

    public string? User { get; }
}
