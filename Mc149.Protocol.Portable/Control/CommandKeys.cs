using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Control;

/// <summary>Takes the keys and values of a command, whether it is spelt as JSON or as text.</summary>
/// <param name="command">Where to.</param>
/// <param name="use">Command; or Saved or Desired for those documents.</param>
internal sealed class CommandKeys(Command command, SettingUse use)
{
    public const int StoredVersion = 1;

    private const int MaxIdBytes = 256;
    private const int MostNamedCharacters = 300;

    private readonly bool isStored = use == SettingUse.Saved;
    private bool hasVersion;
    private string passedOver = "";

    public bool PassesOverUnknown { get; init; }

    /// <summary>True if the key's value is to be skipped.</summary>
    public bool TryPassOver(Utf8Text key)
    {
        const SettingUse AnyUse = SettingUse.Config | SettingUse.Command | SettingUse.Saved | SettingUse.Desired;
        if (!PassesOverUnknown || key.Is("id") || command.Wanted.Table.Find(key.ToString(), AnyUse) != null)
        {
            return false;
        }

        if (passedOver.Length <= MostNamedCharacters)
        {
            passedOver += ", " + key;
        }

        return true;
    }

    public Setting? Find(Utf8Text key) =>
        command.Wanted.Table.Find(key.ToString(), isStored ? SettingUse.Saved | SettingUse.Command : use);

    public bool IsKey(Utf8Text word) => word.Is("id") || Find(word) != null;

    public void Set(Utf8Text key, Utf8Text value)
    {
        if (key.Is("id"))
        {
            SetId(value);
        }
        else if (use == SettingUse.Desired && value.IsBare && value.Is("null"))
        {
            // As in a device shadow, the key is then absent.
        }
        else if (key.Is("version") && isStored)
        {
            hasVersion = value.Trimmed().ToString() == StoredVersion.ToString();
        }
        else if (Find(key) is { } setting && !(isStored && setting == CoreSettings.Reset))
        {
            Set(setting, value.Trimmed().ToString());
        }
        else if (command.Wanted.Table.Find(key.ToString(), SettingUse.Config) is { } local)
        {
            command.Invalid(local.Name + " can be set only on the gateway itself");
        }
        else
        {
            command.Invalid("the keys are " + command.Wanted.Table.NamesOf(use) + " and id; unknown key", key);
        }
    }

    public void Set(Setting setting, string text)
    {
        if (setting.Parse(text) is not { } value)
        {
            string? unknown = (setting as ListSetting)?.UnknownWordIn(text);
            string detail = unknown == null ? "" : "; unknown " + setting.Name.TrimEnd('s');
            command.Invalid(setting.Name + " " + setting.Rule + detail, unknown == null ? null : Utf8.From(unknown));
            return;
        }

        bool contradicts = command.Wanted.Has(setting) && command.Wanted.Text(setting) != value.ToString();
        Require(!contradicts, setting.Name + " is given twice, with different values");
        command.Wanted.Put(setting, value);
    }

    /// <summary>Checks what only the whole command shows.</summary>
    public void Finish()
    {
        SettingValues wanted = command.Wanted;
        Require(CoreSettings.TryFoldSentences(wanted), "sentences need protocol nmea");
        Require(use == SettingUse.Command || wanted.Text(CoreSettings.Site) != PlaceSetting.Surveyed,
            "site survey works only as a command");
        Require(!isStored || hasVersion, "the version is missing, or newer than this program");
        Require(use != SettingUse.Desired || wanted.Has(CoreSettings.Revision), "revision is missing");
        Require(use != SettingUse.Command || wanted.HasAny(use), "the command asks for nothing; try rate 10 or info");
        if (passedOver.Length > 0)
        {
            string names = passedOver.Length <= MostNamedCharacters
                ? passedOver.Substring(2)
                : passedOver.Substring(2, MostNamedCharacters - 2) + "...";
            command.Remark("passed over what this gateway does not have: " + names);
        }
    }

    private void SetId(Utf8Text id)
    {
        Require(id.Length <= MaxIdBytes, "id must be at most 256 bytes");
        command.Id = id.Length <= MaxIdBytes && !(id.IsBare && id.Is("null")) ? id : null;
    }

    private void Require(bool holds, string message)
    {
        if (!holds)
        {
            command.Invalid(message);
        }
    }
}
