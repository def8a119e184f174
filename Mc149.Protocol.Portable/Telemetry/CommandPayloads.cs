using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>Replies, and settings as they are stored and reported.</summary>
internal static class CommandPayloads
{
    private const int MaxQuotedBytes = 64;

    private static readonly string[] Errors =
    {
        "", "invalid", "rejected", "unsupported", "timeout", "offline", "busy", "refused", "unsaved",
    };

    public static void WriteReply(this JsonWriter json, Command command, ModuleState module)
    {
        json.Start();
        if (command.Id is { } id)
        {
            WriteId(json, id);
        }

        json.Flag("ok", !command.HasFailed);
        if (command.HasFailed)
        {
            json.Name("error", Errors[(int)command.Outcome]);
            json.Key("message");
            json.Raw('"');
            json.Escaped(Utf8.From(command.Message), int.MaxValue);
            if (command.Culprit is { } culprit)
            {
                json.Raw(" '");
                json.Escaped(culprit, MaxQuotedBytes);
                json.Raw('\'');
            }

            json.Raw('"');
            if (command.Applied.HasAny(SettingUse.Command))
            {
                json.WriteNames("applied", command.Applied);
            }
        }
        else if (command.Message.Length > 0)
        {
            json.Text("message", Utf8.From(command.Message));
        }

        if (command.Undone.HasAny(SettingUse.Saved))
        {
            json.WriteNames("undone", command.Undone);
        }

        if (command.Applied.Has(CoreSettings.Info))
        {
            json.WriteIdentity(module);
        }

        json.WriteSetting(CoreSettings.Revision, command.Wanted);
        json.Members(command.HostMembers);

        json.Raw('}');
    }

    /// <summary>The stored form is a JSON command with a version, so one parser reads both.</summary>
    public static void WriteStored(this JsonWriter json, SettingValues saved)
    {
        json.Start();
        json.Number("version", CommandKeys.StoredVersion);
        json.WriteSettings(saved);
        json.Raw('}');
    }

    /// <summary>Those that the layer itself has.</summary>
    public static void WriteSettings(this JsonWriter json, SettingValues values)
    {
        json.WriteSetting(CoreSettings.Protocol, values);
        foreach (Setting row in values.Table.Rows)
        {
            if (row != CoreSettings.Protocol)
            {
                json.WriteSetting(row, values);
            }
        }
    }

    public static void WriteSetting(this JsonWriter json, Setting setting, SettingValues values)
    {
        if (values.Has(setting))
        {
            setting.Write(json, values);
        }
    }

    public static void WriteIdentity(this JsonWriter json, ModuleState module)
    {
        json.Name("version", GatewayIdentity.Version);
        json.Number("serial", module.SerialNumber);
        json.Name("firmware", module.Firmware ?? "");
    }

    private static void WriteNames(this JsonWriter json, string key, SettingValues values)
    {
        json.List(key);
        foreach (Setting row in values.Table.Rows)
        {
            if (values.Has(row))
            {
                json.Item(row.Name);
            }
        }

        json.Raw(']');
    }

    // A whole number comes back as a number; anything else as a string.
    private static void WriteId(JsonWriter json, Utf8Text id)
    {
        int first = id.Length > 1 && id.Bytes[id.Start] == '-' ? id.Start + 1 : id.Start;
        bool isWhole = id.IsBare && (id.Bytes[first] != '0' || first == id.End - 1);
        for (int at = first; isWhole && at < id.End; at++)
        {
            isWhole = (char)id.Bytes[at] is >= '0' and <= '9';
        }

        if (isWhole)
        {
            json.Key("id");
            json.Escaped(id, id.Length);
        }
        else
        {
            json.Text("id", id);
        }
    }
}
