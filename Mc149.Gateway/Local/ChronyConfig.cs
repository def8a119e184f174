namespace Mc149.Gateway.Local;

/// <summary>
/// Reads chrony's settings for a table of leap seconds. The module gives no warning of one, so without a table chrony
/// would find the clock a second out afterwards.
/// </summary>
internal static class ChronyConfig
{
    private const int DeepestInclude = 10;
    private const string Remedy = "Add leapsectz right/UTC to chrony.conf, and keep tzdata up to date";

    private static readonly string[] UsualPaths = ["/etc/chrony/chrony.conf", "/etc/chrony.conf"];

    /// <summary>The verdict is null if the settings that name the socket are not found.</summary>
    public static (bool? KnowsLeaps, string Words) JudgeLeapSeconds(string socket, string? path = null)
    {
        path ??= Array.Find(UsualPaths, File.Exists) ?? UsualPaths[0];
        string[][] lines = [.. Directives(path, 0)];
        if (!lines.Any(line => line is ["refclock", _, var address, ..] && address.Split(':')[0] == socket))
        {
            return (null, $"{path} does not name {socket}. See that chrony's own settings have leapsectz right/UTC");
        }

        string[]? table = Array.FindLast(lines, line => line is ["leapsectz" or "leapseclist", _, ..]);
        if (table == null)
        {
            return (false, $"chrony will not be warned of a leap second, since the module gives no warning. {Remedy}.");
        }

        string file = Path.Combine("/usr/share/zoneinfo", table[1]);
        return File.Exists(file)
            ? (true, $"chrony learns of leap seconds from {file}")
            : (false, $"chrony's {table[0]} names {file}, which is missing. Install tzdata, or tzdata-legacy.");
    }

    private static IEnumerable<string[]> Directives(string path, int depth)
    {
        foreach (string line in depth < DeepestInclude ? OrNone(() => File.ReadAllLines(path)) : [])
        {
            string[] words = line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
            if (words.Length == 0)
            {
                continue;
            }

            words[0] = words[0].ToLowerInvariant();
            yield return words;
            foreach (string[] directive in Included(words).SelectMany(file => Directives(file, depth + 1)))
            {
                yield return directive;
            }
        }
    }

    private static IEnumerable<string> Included(string[] words) => words switch
    {
        ["confdir", .. var folders] => folders.SelectMany(folder => OrNone(() => Directory.GetFiles(folder, "*.conf"))),
        ["include", var pattern] =>
            OrNone(() => Directory.GetFiles(Path.GetDirectoryName(pattern) ?? "/", Path.GetFileName(pattern))),
        _ => [],
    };

    private static string[] OrNone(Func<string[]> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (Failures.IsFileError(failure) || failure is ArgumentException)
        {
            return [];
        }
    }
}
