using System;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>Lines of "key = value", read as Linux does. A mistake throws ArgumentException with its cause.</summary>
internal static class KeyValueFile
{
    public static SettingValues Read(string text, SettingTable table)
    {
        var values = new SettingValues(table);
        bool hasSetting = false;
        foreach (string untrimmed in text.Split('\n', '\r'))
        {
            string line = Trimmed(untrimmed);
            if (line.Length == 0 || line[0] is '#' or ';' or '[' or '/')
            {
                continue;
            }

            int keyEnd = line.IndexOfAny("=: \t\u00A0".ToCharArray());
            string key = keyEnd < 0 ? line : line.Substring(0, keyEnd);
            string rest = Trimmed(line.Substring(key.Length));
            if (hasSetting || !IsTitle(table, key, rest))
            {
                Set(values, Row(values, key), rest);
                hasSetting = true;
            }
        }

        return values;
    }

    public static Setting Row(SettingValues values, string key) =>
        values.Table.Find(key, SettingUse.Config) ?? throw new ArgumentException("unknown key '" + key + "'");

    public static object Parse(Setting row, string text) =>
        row.Parse(text) ?? throw new ArgumentException(row.Name + " " + row.Rule);

    private static string Trimmed(string text) => text.Trim(' ', '\t', '\u00A0', '\uFEFF', '\u001A');

    // A single word may be a mistyped switch, and "Site at the mast" is prose although it starts with a key.
    private static bool IsTitle(SettingTable table, string key, string rest)
    {
        if (rest.Length == 0 || rest[0] is '=' or '#' or ';')
        {
            return false;
        }

        string value = Unquoted(rest[0] == ':' ? Trimmed(rest.Substring(1)) : rest, mayHaveComment: true);
        return table.Find(key, SettingUse.Config) == null || (rest[0] != ':' && value.IndexOf(' ') > 0);
    }

    private static void Set(SettingValues values, Setting row, string rest)
    {
        bool isAssigned = rest.Length > 0 && rest[0] is '=' or ':';

        // A password may hold anything, so it has a comment only after quotes.
        bool isPassword = row.Name.IndexOf("password") >= 0;
        string text = Unquoted(isAssigned ? Trimmed(rest.Substring(1)) : rest, mayHaveComment: !isPassword);
        if (!isAssigned && text.Length == 0 && row is SwitchSetting)
        {
            text = "true";
        }

        if (text.IndexOf('\uFFFD') >= 0)
        {
            throw new ArgumentException(row.Name + " holds characters that are not UTF-8. Save the file as UTF-8.");
        }

        object? value = text.Length == 0 ? null : Parse(row, text);
        if (value != null && values.Has(row) && values.Text(row) != value.ToString())
        {
            throw new ArgumentException(row.Name + " is set twice, to different values. Remove one.");
        }

        values.Put(row, value);
    }

    private static string Unquoted(string value, bool mayHaveComment)
    {
        char opener = value.Length > 1 ? value[0] : ' ';
        int close = opener is '"' or '\'' or '\u201C' ? value.LastIndexOf(opener == '\u201C' ? '\u201D' : opener) : -1;
        if (close > 0)
        {
            string after = Trimmed(value.Substring(close + 1));
            if (after.Length == 0 || after[0] is '#' or ';')
            {
                return value.Substring(1, close - 1);
            }
        }

        for (int at = 0; at < value.Length && mayHaveComment; at++)
        {
            if (value[at] is '#' or ';' && (at == 0 || value[at - 1] is ' ' or '\t'))
            {
                return Trimmed(value.Substring(0, at));
            }
        }

        return value;
    }
}
