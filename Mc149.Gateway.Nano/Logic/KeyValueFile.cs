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
        values.Table.Find(key, SettingUse.Config)
        ?? throw new ArgumentException(
            "unknown key '" + key + "'. The firmware's keys are " + values.Table.NamesOf(SettingUse.Config));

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

        if (table.Find(key, SettingUse.Config) is not { } row)
        {
            return true;
        }

        string value = ValueIn(rest, mayHaveComment: true);
        return value.IndexOf(' ') > 0 && !(IsAssigned(rest) && row.Parse(value) != null);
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

        if (text.IndexOf('\uFFFD') >= 0)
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

        return IsEndOrComment(rest) ? "" : Unquoted(rest, mayHaveComment);
    }

    private static bool IsEndOrComment(string rest) => rest.Length == 0 || rest[0] is '#' or ';';

    private static string Unquoted(string value, bool mayHaveComment) =>
        WithinQuotes(value) ?? (mayHaveComment ? BeforeComment(value) : value);

    // Null unless the value is quoted, and nothing but a comment follows.
    private static string? WithinQuotes(string value)
    {
        if (value.Length == 0 || value[0] is not ('"' or '\'' or '\u201C'))
        {
            return null;
        }

        char closer = value[0] == '\u201C' ? '\u201D' : value[0];
        for (int at = 1; at < value.Length; at++)
        {
            if (value[at] == closer && IsEndOrComment(Trimmed(value.Substring(at + 1))))
            {
                return value.Substring(1, at - 1);
            }
        }

        return null;
    }

    private static string BeforeComment(string value)
    {
        for (int at = 1; at < value.Length; at++)
        {
            if (value[at] is '#' or ';' && value[at - 1] is ' ' or '\t')
            {
                return Trimmed(value.Substring(0, at));
            }
        }

        return value;
    }
}
