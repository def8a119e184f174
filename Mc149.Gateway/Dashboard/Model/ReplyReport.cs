namespace Mc149.Gateway.Dashboard.Model;

/// <summary>A gateway's reply, checked.</summary>
internal sealed record ReplyReport(string? Id, bool IsOk, string? Error, string? Message)
{
    private const int MostItems = 500;
    private const int LongestText = 600;

    public string[]? Applied { get; init; }

    public long? Revision { get; init; }

    public long? Serial { get; init; }

    public string? Firmware { get; init; }

    public string? Version { get; init; }

    public bool IsCut { get; init; }

    public string[]? Lines { get; init; }

    public (string Name, string Value, string? From)[]? Config { get; init; }

    public (string? Name, bool IsOk, string? Message)[]? Checks { get; init; }

    /// <summary>Other senders may number their commands; ours are named with text.</summary>
    public static ReplyReport Read(JsonElement root)
    {
        var json = new JsonFields(root);
        string? id = root.TryGetProperty("id", out var given) && given.ValueKind == JsonValueKind.String
            ? given.GetString()
            : null;
        return new(
            id, json.Switch("ok") ?? throw new FormatException(), json.Text("error"), json.Text("message", LongestText))
        {
            Applied = json.List("applied", MostItems, item => JsonFields.TextOf(item)),
            Revision = json.Whole("revision"),
            Serial = json.Whole("serial"),
            Firmware = json.Text("firmware"),
            Version = json.Text("version"),
            IsCut = json.Switch("cut") ?? false,
            Lines = json.List("lines", MostItems, item => JsonFields.TextOf(item, LongestText)),
            Config = root.TryGetProperty("config", out var config)
                ? [.. config.EnumerateObject().Take(MostItems).Select(SettingIn)]
                : null,
            Checks = json.List("checks", MostItems, item => CheckIn(new JsonFields(item))),
        };
    }

    public static ReplyReport Failed(string error, string message) => new(null, false, error, message);

    private static (string, string, string?) SettingIn(JsonProperty setting) => (
        setting.Name,
        !setting.Value.TryGetProperty("value", out var value)
            ? ""
            : value.ValueKind == JsonValueKind.String ? value.ToString() : value.GetRawText(),
        new JsonFields(setting.Value).Text("from"));

    private static (string?, bool, string?) CheckIn(JsonFields check) =>
        (check.Text("name"), check.Switch("ok") ?? false, check.Text("message", LongestText));
}
