using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>The keys of the firmware's config file, which continue the core's.</summary>
internal sealed class FirmwareSettings
{
    // Of the ESP32-S3.
    private const int LastPin = 48;

    private const string TextKeys = "broker user password client-id topic-root id host ca-file cert-file key-file "
        + "wifi-ssid wifi-password serial-port";

    // Not static: nanoFramework runs static constructors in no set order.
    public FirmwareSettings()
    {
        foreach (string key in TextKeys.Split(' '))
        {
            Table.Add(SettingUse.Config, new TextSetting(key, "", ""));
        }

        AddWhole("rx-pin", 0, LastPin, "18");
        AddWhole("tx-pin", 0, LastPin, "17");
        AddWhole("pps-pin", 0, LastPin, null);
        AddWhole("watchdog-pin", 0, LastPin, null);
        AddWhole("backlog", 1, 100_000, "300");
        AddWhole("version", 1, 1, null);
    }

    public SettingTable Table { get; } = new(CoreSettings.Table);

    private void AddWhole(string key, int least, int most, string? usual) =>
        Table.Add(SettingUse.Config, new NumberSetting(key, least, most, "", "") { Default = usual });
}
