using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Desire;

/// <summary>A null value removes the key. One that names a set of zones comes with that set.</summary>
internal sealed record KeyChange(string Key, JsonNode? Value, byte[]? Packed = null)
{
    /// <param name="pair">KEY=VALUE, as it was typed.</param>
    public static KeyChange Read(string pair)
    {
        if (pair.Split('=', 2) is not [{ Length: > 0 } key, string text])
        {
            throw new UsageException("each setting reads KEY=VALUE, such as tolerance=5; KEY= removes it.");
        }

        Setting? row = HostSettings.Table.Find(key, SettingUse.Desired);
        if (row == CoreSettings.Revision)
        {
            throw new UsageException("the revision rises by itself. Leave it out.");
        }

        if (row == HostSettings.Zones && text is not ("" or "none"))
        {
            var zones = DesiredZones.Of(text);
            return new KeyChange(row.Name, zones.Value, zones.Packed);
        }

        return new KeyChange(row?.Name ?? key, row switch
        {
            _ when text == "" => null,
            SwitchSetting when row.Parse(text) is long isOn => isOn == 1,
            NumberSetting when decimal.TryParse(
                text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number) => number,
            _ => text,
        });
    }

    public static DesiredDocument Apply(DesiredDocument document, KeyChange[] changes) =>
        changes.Aggregate(document, (changed, change) => changed.With(change.Key, change.Value));
}
