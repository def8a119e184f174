using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Configuration;

/// <summary>
/// Lines of "key = value". Letter case, quotes, comments, section headings and a title make no difference.
/// </summary>
internal static class ConfigFile
{
    private static readonly Setting Version = new NumberSetting("version", 1, 1, "", "") { Only = ["1"] };

    public static Dictionary<Setting, GivenValue> Parse(string text, string path, Log log)
    {
        var settings = new Dictionary<Setting, GivenValue>();
        string[] lines = text.ReplaceLineEndings("\n").Split('\n');
        for (int i = 0; i < lines.Length; i++)
        {
            string line = lines[i].Trim().Trim('\uFEFF', '\u001A', '\0');
            string origin = $"{path} line {i + 1}:";
            if (SaysNothing(line))
            {
                continue;
            }

            (string key, string? value, bool isAssignment) = Split(WithoutExport(line));
            Setting? flag = HostSettings.Table.Find(Simplify(key), SettingUse.Config);
            if (settings.Count == 0 && !isAssignment && IsTitle(flag, key, value))
            {
                log.Say($"{origin} taken as a title. A setting reads key = value.");
            }
            else if (Simplify(key) == "version")
            {
                var version = new GivenValue(Unquote(value ?? "", null), origin + " version");
                _ = Version.Parse(version.Text) ?? throw version.Wrong(Version.Rule);
            }
            else if (flag == null)
            {
                string hint = Nearest(key) is { } near
                    ? $"Did you mean '{near.Name}'?"
                    : "mc149 run --help lists the keys.";
                throw new UsageException($"{origin} unknown key '{key}'. {hint}");
            }
            else
            {
                string implied = flag is SwitchSetting ? "true" : "";
                Add(settings, flag, new GivenValue(Unquote(value ?? implied, flag), $"{origin} {flag.Name}"));
            }
        }

        return settings;
    }

    /// <summary>The known key that is at most two typos away.</summary>
    public static Setting? Nearest(string key) => Flags.Keys
        .Select(flag => (Row: flag, Slips: Distance(Simplify(flag.Name), Simplify(key))))
        .Where(match => match.Slips <= Math.Min(2, match.Row.Name.Length / 2))
        .OrderBy(match => match.Slips)
        .FirstOrDefault().Row;

    private static void Add(Dictionary<Setting, GivenValue> settings, Setting flag, GivenValue setting)
    {
        if (setting.Text.Contains('\uFFFD', StringComparison.Ordinal))
        {
            throw new UsageException($"{setting.Origin} holds characters that are not UTF-8. Save the file as UTF-8.");
        }

        if (settings.TryGetValue(flag, out GivenValue? earlier) && earlier.Text != setting.Text)
        {
            throw new UsageException($"{setting.Origin} is set twice, to different values. Remove one.");
        }

        settings[flag] = setting;
    }

    private static bool SaysNothing(string line) =>
        !line.Any(char.IsLetterOrDigit) || line is ['#' or ';' or '[', ..] or ['/', '/', ..];

    private static string WithoutExport(string line) =>
        line.StartsWith("export ", StringComparison.Ordinal) ? line[7..].TrimStart() : line;

    // A first line of prose is a title, but "brokr mqtt://x" or "pasive" is a typo that must be reported.
    private static bool IsTitle(Setting? flag, string key, string? value) =>
        (flag == null && Nearest(key) == null) || (value != null && IsProse(value));

    private static bool IsProse(string value) =>
        value.Contains(' ', StringComparison.Ordinal)
        && value[0] is not ('"' or '\'' or '/')
        && !value.Contains('#', StringComparison.Ordinal);

    private static (string Key, string? Value, bool IsAssignment) Split(string line)
    {
        int end = line.AsSpan().IndexOfAny("=: \t\u00A0");
        if (end < 0)
        {
            return (line, null, false);
        }

        string rest = line[end..].TrimStart();
        string? value = rest[0] switch
        {
            '=' or ':' => rest[1..].TrimStart(),
            '#' => null,
            _ => rest,
        };
        return (line[..end].Trim('"'), value, rest[0] == '=');
    }

    private static string Unquote(string value, Setting? flag)
    {
        char? closer = value switch
        {
            ['"' or '\'', ..] => value[0],
            ['“', ..] => '”',
            _ => null,
        };
        for (int at = 1; at < value.Length; at++)
        {
            if (value[at] == closer && value.AsSpan(at + 1).TrimStart() is [] or ['#' or ';', ..])
            {
                return value[1..at];
            }
        }

        // A password may hold anything, so it has no comment after it.
        for (int at = 0; at < value.Length && flag != HostSettings.Password; at++)
        {
            if (value[at] is '#' or ';' && (at == 0 || char.IsWhiteSpace(value[at - 1])))
            {
                return value[..at].TrimEnd();
            }
        }

        return value;
    }

    private static string Simplify(string key)
    {
        string simple = SettingTable.Simplified(key);
        return simple.Length > 5 && simple.StartsWith("mc149", StringComparison.Ordinal) ? simple[5..] : simple;
    }

    private static int Distance(string known, string typed)
    {
        int[] row = [.. Enumerable.Range(0, known.Length + 1)];
        foreach (char letter in typed.Take(64))
        {
            int diagonal = row[0]++;
            for (int i = 1; i < row.Length; i++)
            {
                int byAddingOrDropping = Math.Min(row[i], row[i - 1]) + 1;
                int byReplacing = diagonal + (known[i - 1] == letter ? 0 : 1);
                diagonal = row[i];
                row[i] = Math.Min(byAddingOrDropping, byReplacing);
            }
        }

        return row[^1];
    }
}
