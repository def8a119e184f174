using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>Replies, and settings as they are stored and reported.</summary>
internal static class CommandPayloads
{
    private const int MaxQuotedBytes = 64;

    private static readonly string[] Errors =
    {
        "", "invalid", "rejected", "unsupported", "timeout", "offline", "busy", "refused",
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
            json.Raw(command.Message);
            if (command.Culprit is { } culprit)
            {
                json.Raw(" '");
                json.Escaped(culprit, MaxQuotedBytes);
                json.Raw('\'');
            }

            json.Raw('"');
            if (command.Applied != 0)
            {
                json.Names("applied", Vocabulary.Keys, command.Applied | (command.IsReset ? 1 << Settings.Count : 0));
            }
        }

        if (command.HasApplied(Setting.Info))
        {
            json.WriteIdentity(module);
        }

        json.Raw('}');
    }

    /// <summary>The stored form is a JSON command with a version, so one parser reads both.</summary>
    public static void WriteStored(this JsonWriter json, Settings saved)
    {
        json.Start();
        json.Number("version", CommandKeys.StoredVersion);
        json.WriteModuleSettings(saved);
        if (saved.Has(Setting.Raim))
        {
            json.Flag("raim", saved[Setting.Raim] == 1);
        }

        json.Number("interval", Known(saved, Setting.Interval), 3);
        json.Number("tolerance", Known(saved, Setting.Tolerance), 3);
        if (saved.Has(Setting.Metered))
        {
            json.Flag("metered", saved[Setting.Metered] == 1);
        }

        json.Raw('}');
    }

    public static void WriteModuleSettings(this JsonWriter json, Settings settings)
    {
        if (settings.Has(Setting.Protocol))
        {
            json.Name("protocol", settings[Setting.Protocol] == Settings.Nvmx ? "nvmx" : "nmea");
            if (settings[Setting.Protocol] != Settings.Nvmx)
            {
                json.Names("sentences", Vocabulary.Sentences, settings[Setting.Protocol] >> 1);
            }
        }

        json.Number("rate", Known(settings, Setting.Rate));
        if (settings.Has(Setting.Constellation))
        {
            json.Name("constellation", Vocabulary.Constellations[settings[Setting.Constellation]]);
        }
    }

    public static void WriteIdentity(this JsonWriter json, ModuleState module)
    {
        json.Number("serial", module.SerialNumber);
        json.Name("firmware", module.Firmware ?? "");
    }

    private static long Known(Settings settings, Setting setting) =>
        settings.Has(setting) ? settings[setting] : Scaled.Unknown;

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
