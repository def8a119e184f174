namespace Mc149.Gateway.Service;

/// <summary>
/// The settings as they may be shown to others: each with where it came from, and none that is secret.
/// </summary>
internal static class ShownSettings
{
    private const int LongestValue = 300;

    public static JsonObject Of(SettingValues inForce, GatewaySettings settings)
    {
        var config = new JsonObject();
        foreach ((string name, JsonNode? value) in JsonNode.Parse(inForce.ToJson())!.AsObject())
        {
            Setting row = name == CoreSettings.Sentences.Name
                ? CoreSettings.Protocol
                : inForce.Table.Find(name, SettingUse.Config | SettingUse.Desired)!;
            config[name] = new JsonObject
            {
                ["value"] = Shown(row, value!, settings),
                ["from"] = inForce.OriginOf(row) ?? settings.Origins.GetValueOrDefault(row, "default"),
            };
        }

        config.Remove(CoreSettings.Revision.Name);
        return config;
    }

    // The query of a URL may hold a token.
    private static JsonNode Shown(Setting row, JsonNode value, GatewaySettings settings)
    {
        string text = value.ToString();
        if (row == HostSettings.NtripPush || row == HostSettings.Corrections)
        {
            return text.Split('?')[0];
        }

        if (row == HostSettings.Broker)
        {
            return settings.Broker.ToString();
        }

        return text.Length > LongestValue ? $"({text.Length} characters)" : value.DeepClone();
    }
}
