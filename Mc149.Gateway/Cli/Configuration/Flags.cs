using Mc149.Gateway.Service;
using static Mc149.Gateway.Service.HostSettings;

namespace Mc149.Gateway.Cli.Configuration;

/// <summary>The flags that several subcommands share.</summary>
internal static class Flags
{
    public static readonly Setting Config =
        new TextSetting("config", "FILE", "The config file. Default: /etc/mc149/mc149.conf if present.");

    /// <summary>The keys of the config file, which all commands share.</summary>
    public static readonly Setting[] Keys = Array.FindAll(Table.Rows, row => row.Is(SettingUse.Config));

    public static readonly Setting[] ForRun = [Config, .. Keys.Where(row => !row.Is(SettingUse.Secret))];

    public static readonly Setting[] ForBroker =
        [
            Config, HostSettings.Broker, User, PasswordFile, CaFile, CertFile, KeyFile,
            MqttVersion, ClientId, TopicRoot, Alpn,
        ];

    public static readonly Setting[] ForTrust =
        [CoreSettings.Site, CoreSettings.SiteRadius, CoreSettings.Checks, CoreSettings.TrustReceiver];

    public static string Variable(this Setting setting) => "MC149_" + setting.Name.ToUpperInvariant().Replace('-', '_');
}
