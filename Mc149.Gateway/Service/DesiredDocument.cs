using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Broker.Zones;

namespace Mc149.Gateway.Service;

/// <summary>A document of desired settings, as those who write and watch it see it. Keys go by any spelling.</summary>
internal sealed class DesiredDocument
{
    private readonly JsonObject members;

    private DesiredDocument(JsonObject members) => this.members = members;

    public static DesiredDocument Empty { get; } = new([]);

    public bool IsEmpty => members.Count == 0;

    public long? Revision =>
        long.TryParse(this[CoreSettings.Revision.Name]?.ToString(), CultureInfo.InvariantCulture, out long number)
            ? number
            : null;

    public ZoneSetName? ZoneSet =>
        this[HostSettings.Zones.Name] is JsonValue zones ? ZoneSetName.InSetting(zones.ToString()) : null;

    /// <summary>Those with a value, but for the revision.</summary>
    public IEnumerable<string> Keys => members
        .Where(member => member.Value != null && !IsSame(member.Key, CoreSettings.Revision.Name))
        .Select(member => member.Key);

    public JsonNode? this[string key] => members.FirstOrDefault(member => IsSame(member.Key, key)).Value;

    /// <summary>One that cannot be read is empty.</summary>
    public static DesiredDocument Read(byte[]? payload) =>
        Of(CommandSender.Parse(Encoding.UTF8.GetString(payload ?? []).TrimStart('\uFEFF')));

    public static DesiredDocument Of(JsonNode? json)
    {
        try
        {
            // Parsing is lazy, and only writing it out finds a broken escape.
            return json is JsonObject members && members.Text() != "" ? new DesiredDocument(members) : Empty;
        }
        catch (Exception failure) when (JsonText.IsMalformed(failure))
        {
            return Empty;
        }
    }

    /// <summary>A null value removes the key.</summary>
    public DesiredDocument With(string key, JsonNode? value)
    {
        JsonObject changed = Without(key, []);
        if (value != null)
        {
            changed[key] = value.DeepClone();
        }

        return new DesiredDocument(changed);
    }

    /// <summary>It goes first, where a gateway finds it also in a document that is too long to read.</summary>
    public DesiredDocument WithRevision(long revision) =>
        new(Without(CoreSettings.Revision.Name, new JsonObject { [CoreSettings.Revision.Name] = revision }));

    /// <summary>The keys whose values differ in the other.</summary>
    public string[] KeysChangedIn(DesiredDocument other) =>
    [
        .. Keys.Concat(other.Keys).DistinctBy(SettingTable.Simplified)
            .Where(key => !JsonNode.DeepEquals(this[key], other[key])),
    ];

    public JsonNode ToJson() => members.DeepClone();

    public override string ToString() => members.Text();

    private static bool IsSame(string key, string other) =>
        SettingTable.Simplified(key) == SettingTable.Simplified(other);

    // A gateway of 0.3.0 would reject a null.
    private JsonObject Without(string key, JsonObject into)
    {
        foreach ((string name, JsonNode? value) in members)
        {
            if (value != null && !IsSame(name, key))
            {
                into[name] = value.DeepClone();
            }
        }

        return into;
    }
}
