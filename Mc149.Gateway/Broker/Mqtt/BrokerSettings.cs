using System.Security.Cryptography.X509Certificates;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>Where the broker is and how to sign in. Printing it never shows the password.</summary>
internal sealed record BrokerSettings
{
    public required string Scheme { get; init; }

    public required string Host { get; init; }

    public required int Port { get; init; }

    /// <summary>For WebSockets.</summary>
    public string Path { get; init; } = "/mqtt";

    public string? User { get; init; }

    public string? Password { get; init; }

    /// <summary>Trusted in place of the system's authorities.</summary>
    public X509Certificate2Collection? Authorities { get; init; }

    /// <summary>The client's certificate with its key, then any that vouch for it.</summary>
    public X509Certificate2Collection? ClientChain { get; init; }

    /// <summary>Reads the password and the certificates again, or throws.</summary>
    public Func<BrokerSettings>? Reread { get; init; }

    /// <summary>Null to try MQTT 5 and then 3.1.1.</summary>
    public bool? SpeaksMqtt5 { get; init; }

    /// <summary>Null for a random one.</summary>
    public string? ClientId { get; init; }

    /// <summary>
    /// Whether the broker is to keep messages while the client is away. The client then acknowledges each itself.
    /// </summary>
    public bool KeepsSession { get; init; }

    /// <summary>The protocol to ask for in the TLS handshake.</summary>
    public string? Alpn { get; init; }

    public bool UsesTls => Scheme is "mqtts" or "wss";

    public bool UsesWebSocket => Scheme is "ws" or "wss";

    public string Authority => Host.Contains(':', StringComparison.Ordinal) ? $"[{Host}]:{Port}" : $"{Host}:{Port}";

    public static BrokerSettings Loopback(int port) => new() { Scheme = "mqtt", Host = "127.0.0.1", Port = port };

    public override string ToString() => $"{Scheme}://{Authority}";
}
