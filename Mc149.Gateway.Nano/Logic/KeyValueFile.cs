using System;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>Lines of "key = value". A mistake throws ArgumentException with its cause.</summary>
internal static class KeyValueFile
{
    public static SettingValues Read(string text, SettingTable table)
    {
        var values = new SettingValues(table);
        bool hasSetting = false;
        foreach (string untrimmed in text.Split('\n', '\r'))
        {
            string line = untrimmed.Trim(' ', '\t', '\uFEFF');
            int equals = line.IndexOf('=');
            if (line.Length == 0 || line[0] is '#' or ';' or '[')
            {
                continue;
            }

            // Before the first setting, a line with no = is a title. After it, it is a switch.
            if (equals > 0)
            {
                Set(values, line.Substring(0, equals).Trim(), line.Substring(equals + 1).Trim());
            }
            else if (hasSetting)
            {
                Set(values, WithoutComment(line), "true");
            }

            hasSetting |= equals > 0;
        }

        return values;
    }

    public static Setting Row(SettingValues values, string key) =>
        values.Table.Find(key, SettingUse.Config) ?? throw new ArgumentException("unknown key '" + key + "'");

    public static object Parse(Setting row, string text) =>
        row.Parse(text) ?? throw new ArgumentException(row.Name + " " + row.Rule);

    private static string WithoutComment(string text)
    {
        int comment = text.IndexOf(" #");
        return comment < 0 ? text : text.Substring(0, comment).Trim();
    }

    private static void Set(SettingValues values, string key, string value)
    {
        if (value.Length > 1 && value[0] is '"' or '\'' && value[value.Length - 1] == value[0])
        {
            value = value.Substring(1, value.Length - 2);
        }
        else if (key.ToLower().IndexOf("password") < 0)
        {
            value = WithoutComment(value);
        }

        Setting row = Row(values, key);
        values.Put(row, value.Length == 0 ? null : Parse(row, value));
    }
}
