using System;
using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Numbers;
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
        string? user = at < 0 ? null : authority.Substring(0, at);
        User = user == null ? null : Unescaped(user);
        Host = address[0];
        bool holdsPassword = user != null && user.IndexOf(':') >= 0;
        bool isHost = Host.Length > 0 && Host.IndexOf(' ') < 0;
        if (!isHost || address.Length > 2 || authority.IndexOf('/') >= 0 || holdsPassword)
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

    // As in me%40example.org. A sign that starts no escape stands for itself.
    private static string Unescaped(string text)
    {
        byte[] bytes = SavedText.Write(text);
        int count = 0;
        for (int at = 0; at < bytes.Length; at++)
        {
            if (IsEscape(bytes, at))
            {
                bytes[count] = (byte)((16 * Scaled.HexDigit(bytes[at + 1])) + Scaled.HexDigit(bytes[at + 2]));
                at += 2;
            }
            else
            {
                bytes[count] = bytes[at];
            }

            count++;
        }

        byte[] plain = new byte[count];
        Array.Copy(bytes, plain, count);
        return SavedText.Read(plain);
    }

    private static bool IsEscape(byte[] bytes, int at) => bytes[at] == '%' && at + 2 < bytes.Length
        && Scaled.HexDigit(bytes[at + 1]) >= 0 && Scaled.HexDigit(bytes[at + 2]) >= 0;
}
