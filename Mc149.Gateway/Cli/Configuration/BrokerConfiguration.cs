using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Configuration;

/// <summary>Reads and checks the settings that describe the broker.</summary>
internal static class BrokerConfiguration
{
    private const int MaxNameBytes = 255;

    public static BrokerSettings Broker(this UserSettings settings)
    {
        Uri url = settings.BrokerUrl();
        if (!UsesTls(url) && FirstTlsSetting(settings) is { } needsTls)
        {
            throw new UsageException(
                $"{needsTls.Origin} is set, but the broker's URL has no TLS. Use mqtts:// or wss://.");
        }

        string? user = settings.GivenUser() ?? settings.UserFromId();
        string? password = Password(settings);
        return new BrokerSettings
        {
            Scheme = url.Scheme,
            Host = url.IdnHost,
            Port = PortOf(url),
            Path = url.PathAndQuery == "/" ? "/mqtt" : url.PathAndQuery,
            User = user,
            Password = password == null || user != null
                ? password
                : throw new UsageException(
                    "a password is set, but no user name. Set user, or put USER@ before the broker's host."),
            Authorities = settings[HostSettings.CaFile] is { } authorities ? Certificates.In(authorities) : null,
            ClientChain = Certificates.Chain(settings, HostSettings.CertFile, HostSettings.KeyFile),
            SpeaksMqtt5 = SpeaksMqtt5(settings.Choice(HostSettings.MqttVersion)),
            ClientId = Name(settings[HostSettings.ClientId]),
            Alpn = Name(settings[HostSettings.Alpn]),
            Reread = CanReread(settings) ? settings.Broker : null,
        };
    }

    /// <summary>
    /// A client id in the config file may be the running gateway's, whose connection it would take over.
    /// </summary>
    /// <param name="settings">The user's.</param>
    /// <param name="lastingName">Makes the client id the same at each start.</param>
    public static BrokerSettings BrokerBesideGateway(this UserSettings settings, string? lastingName = null)
    {
        BrokerSettings broker = settings.Broker();
        string ending = lastingName?[..6] ?? $"{Random.Shared.Next(1 << 24):x6}";
        string? lasting = lastingName == null ? null : "mc149" + lastingName;
        string? clientId = settings.IsFromFile(HostSettings.ClientId) ? $"{broker.ClientId}-{ending}" : broker.ClientId;
        return broker with { ClientId = clientId ?? lasting };
    }

    // No message here quotes the URL: it may hold a password.
    public static Uri BrokerUrl(this UserSettings settings)
    {
        GivenValue broker = settings[HostSettings.Broker] ?? new GivenValue(HostSettings.Broker.Default!, "--broker");
        string text = broker.Text.Contains("://", StringComparison.Ordinal) ? broker.Text : "mqtt://" + broker.Text;
        if (!Uri.TryCreate(text, UriKind.Absolute, out Uri? url) || !IsBroker(url))
        {
            throw new UsageException(
                $"{broker.Origin} must be a URL such as mqtt://HOST:1883, with the scheme mqtt, mqtts, ws or wss.");
        }

        if (url.UserInfo.Contains(':', StringComparison.Ordinal))
        {
            throw new UsageException($"{broker.Origin} must not hold a password, which other users could see. "
                + "Use --password-file or MC149_PASSWORD.");
        }

        return url;
    }

    public static int PortOf(Uri url)
    {
        int usualPort = UsesTls(url) ? 8883 : 1883;
        return url.Port > 0 ? url.Port : usualPort;
    }

    public static string? GivenUser(this UserSettings settings) => settings.BrokerUrl().UserInfo is [_, ..] inUrl
        ? Uri.UnescapeDataString(inUrl)
        : settings[HostSettings.User]?.Text;

    public static string TopicRoot(this UserSettings settings)
    {
        if (settings[HostSettings.TopicRoot] is not { } setting)
        {
            return Topics.FleetRoot;
        }

        string root = setting.Text.TrimEnd('/');
        return Topics.ProblemWithRoot(root) is { } problem ? throw setting.Wrong(problem) : root;
    }

    // A pipe gives its bytes only once.
    private static bool CanReread(UserSettings settings)
    {
        Setting[] files = [HostSettings.PasswordFile, HostSettings.CaFile, HostSettings.CertFile, HostSettings.KeyFile];
        GivenValue[] given = [.. files.Select(file => settings[file]).OfType<GivenValue>()];
        return given.Length > 0 && given.All(file => FileStatus.Of(file.Text) is { IsPlainFile: true });
    }

    private static GivenValue? FirstTlsSetting(UserSettings settings) =>
        settings[HostSettings.CaFile] ?? settings[HostSettings.CertFile] ?? settings[HostSettings.KeyFile]
            ?? settings[HostSettings.Alpn];

    private static bool? SpeaksMqtt5(string version) => version switch
    {
        "5" => true,
        "3.1.1" => false,
        _ => null,
    };

    private static string? Name(GivenValue? name) => name == null || IsName(name.Text)
        ? name?.Text
        : throw name.Wrong($"must be at most {MaxNameBytes} bytes, with no control characters");

    private static bool IsName(string text) =>
        Encoding.UTF8.GetByteCount(text) <= MaxNameBytes && !text.Any(char.IsControl);

    private static bool UsesTls(Uri url) => url.Scheme is "mqtts" or "wss";

    private static bool IsBroker(Uri url) =>
        url is { Scheme: "mqtt" or "mqtts" or "ws" or "wss", Host.Length: > 0, Port: not 0 };

    private static string? Password(UserSettings settings) =>
        settings.Rank(HostSettings.PasswordFile) > settings.Rank(HostSettings.Password)
            ? TextFile.Read(settings[HostSettings.PasswordFile]!.Text, "the password file").Trim('\r', '\n')
            : settings[HostSettings.Password]?.Text;
}
