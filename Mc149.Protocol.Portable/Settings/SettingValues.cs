using System.Runtime.CompilerServices;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Settings;

/// <summary>
/// A value, or none, for each row of a table. Where it has none, the layer under it counts, and then the default.
/// </summary>
public sealed class SettingValues
{
    /// <summary>Rises whenever a value in force may have changed.</summary>
    internal int Changes;

    // Numbers are kept apart, so that changing one allocates nothing.
    private readonly long[] numbers;
    private readonly object?[] others;
    private readonly SettingValues? under;

    // Settings are read many times for each epoch and seldom change, so a change is passed up through the layers.
    private readonly long[] inForce;

    // The layers directly over this one are a linked list: firstOver, and then each one's nextSibling.
    private readonly SettingValues? nextSibling;
    private SettingValues? firstOver;

    /// <summary>A layer with no values of its own, over another or over the defaults.</summary>
    public SettingValues(SettingTable table, SettingValues? under = null)
    {
        Table = table;
        this.under = under;
        numbers = new long[table.Rows.Length];
        others = new object?[table.Rows.Length];
        inForce = new long[table.Rows.Length];
        if (under != null)
        {
            nextSibling = under.firstOver;
            under.firstOver = this;
        }

        Clear();
    }

    /// <summary>The settings that it has room for.</summary>
    public SettingTable Table { get; }

    /// <summary>Where this layer's values come from; null for those that the host was started with.</summary>
    public string? Origin { get; init; }

    /// <summary>The value of a switch, number, choice, list or date; <see cref="Scaled.Unknown"/> for none.</summary>
    public long this[Setting setting]
    {
        get => inForce[setting.Index];
        set
        {
            if (numbers[setting.Index] != value)
            {
                numbers[setting.Index] = value;
                Resolve(setting);
            }
        }
    }

    /// <summary>Whether this layer itself has a value.</summary>
    [MethodImpl(Inline.Always)]
    public bool Has(Setting setting) => numbers[setting.Index] != Scaled.Unknown || others[setting.Index] != null;

    /// <summary>Whether this layer itself has a value for any setting of that use.</summary>
    public bool HasAny(SettingUse use)
    {
        bool hasAny = false;
        foreach (Setting row in Table.Rows)
        {
            hasAny |= row.Is(use) && Has(row);
        }

        return hasAny;
    }

    /// <summary>Whether a switch is on.</summary>
    public bool IsOn(Setting setting) => inForce[setting.Index] == 1;

    /// <summary>The value as <see cref="Setting.Parse"/> gave it.</summary>
    public object? Get(Setting setting) =>
        LayerOf(setting) is { } layer
            ? layer.others[setting.Index] ?? layer.numbers[setting.Index]
            : setting.DefaultValue;

    /// <summary>This layer's own value, or null.</summary>
    public object? Given(Setting setting) => Has(setting) ? Get(setting) : null;

    /// <summary>The value in force as text, or null.</summary>
    public string? Text(Setting setting) => Get(setting)?.ToString();

    /// <summary>Takes what <see cref="Setting.Parse"/> gave, or null for none.</summary>
    public void Put(Setting setting, object? value)
    {
        if (value is int whole)
        {
            value = (long)whole;
        }

        numbers[setting.Index] = value is long number ? number : Scaled.Unknown;
        others[setting.Index] = value is long ? null : value;
        Resolve(setting);
    }

    /// <summary>The <see cref="Origin"/> of the layer whose value is in force, or "default".</summary>
    public string? OriginOf(Setting setting) => LayerOf(setting) is { } layer ? layer.Origin : "default";

    /// <summary>Each lasting setting that has a value, as a JSON object. Secrets are left out.</summary>
    public string ToJson()
    {
        var json = new JsonWriter();
        json.Start();
        foreach (Setting row in Table.Rows)
        {
            // A switch of the module's is not off for being unset.
            bool isOffUnlessSet = row is SwitchSetting && row.Is(SettingUse.Config) && !row.Is(SettingUse.Module);
            bool hasValue = Get(row) != null || isOffUnlessSet;
            if (hasValue && row.Is(SettingUse.Config | SettingUse.Desired) && !row.Is(SettingUse.Secret))
            {
                row.Write(json, this);
            }
        }

        json.Raw('}');
        return new Utf8Text(json.Bytes, 0, json.Length).ToString();
    }

    /// <summary>Removes this layer's own values.</summary>
    public void Clear()
    {
        foreach (Setting row in Table.Rows)
        {
            Put(row, null);
        }
    }

    /// <summary>The number that would hold without this layer.</summary>
    internal long Under(Setting setting) => under == null ? Scaled.Unknown : under[setting];

    private SettingValues? LayerOf(Setting setting)
    {
        // A layer's table may be shorter than that of the one over it.
        if (setting.Index >= numbers.Length)
        {
            return null;
        }

        return Has(setting) ? this : under?.LayerOf(setting);
    }

    private void Resolve(Setting setting)
    {
        if (setting.Index >= numbers.Length)
        {
            return;
        }

        long usual = setting.DefaultValue is long number ? number : Scaled.Unknown;
        inForce[setting.Index] = LayerOf(setting) is { } layer ? layer.numbers[setting.Index] : usual;
        for (SettingValues? over = firstOver; over != null; over = over.nextSibling)
        {
            over.Resolve(setting);
        }

        Changes++;
    }
}
