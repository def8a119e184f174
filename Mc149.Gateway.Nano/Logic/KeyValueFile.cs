using System;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>
/// Lines of "key = value", of which the last for a key counts. A mistake throws ArgumentException with its cause.
/// </summary>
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

    // "Site at the mast" is prose, although it starts with a key.
    private static bool IsTitle(SettingTable table, string key, string rest)
    {
        if (rest.Length > 0 && rest[0] == '=')
        {
            return false;
        }

        return table.Find(key, SettingUse.Config) == null || ValueIn(rest, mayHaveComment: true).IndexOf(' ') > 0;
    }

    private static void Set(SettingValues values, Setting row, string rest)
    {
        // A password may hold anything, so it has a comment only after quotes.
        bool isPassword = row.Name.IndexOf("password") >= 0;
        string text = ValueIn(rest, mayHaveComment: !isPassword);
        if (!IsAssigned(rest) && text.Length == 0 && row is SwitchSetting)
        {
            text = "true";
        }

        if (text.IndexOf('\uFFFD') >= 0 && row.Name.IndexOf("wifi") >= 0)
        {
            throw new ArgumentException(row.Name + " holds characters that are not UTF-8. Save the file as UTF-8.");
        }

        values.Put(row, text.Length == 0 ? null : Parse(row, text));
    }

    private static bool IsAssigned(string rest) => rest.Length > 0 && rest[0] is '=' or ':';

    private static string ValueIn(string rest, bool mayHaveComment)
    {
        if (IsAssigned(rest))
        {
            return Unquoted(Trimmed(rest.Substring(1)), mayHaveComment);
        }

        return rest.Length > 0 && rest[0] is '#' or ';' ? "" : Unquoted(rest, mayHaveComment);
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

        for (int at = 1; at < value.Length && mayHaveComment; at++)
        {
            if (value[at] is '#' or ';' && value[at - 1] is ' ' or '\t')
            {
                return Trimmed(value.Substring(0, at));
            }
        }

        return value;
    }
}
