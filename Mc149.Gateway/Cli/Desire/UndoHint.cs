using System.Text.RegularExpressions;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Desire;

/// <summary>Tells how to undo a change, with a command that can be pasted into a shell.</summary>
internal static partial class UndoHint
{
    /// <param name="settings">For the flags that name the broker.</param>
    /// <param name="ids">Spelt out, since a pattern may match others later. Null if there is no undo.</param>
    public static string Of(UserSettings settings, string[]? ids)
    {
        if (ids == null)
        {
            return "To go back, give the old values.";
        }

        string[] whose = ids switch
        {
            [""] => settings.IsFlag(HostSettings.Id) ? ["--id", ""] : [],
            [string only] => ["--id", only],
            _ => ["--ids", string.Join(',', ids)],
        };
        IEnumerable<string> broker = Flags.ForBroker.Where(settings.IsFlag)
            .SelectMany(flag => new[] { "--" + flag.Name, settings[flag]?.Text ?? "" });
        return string.Join(' ', ["To go back: mc149 desire --undo", .. whose.Concat(broker).Select(ForShell)]);
    }

    private static string ForShell(string word) =>
        PlainWord().IsMatch(word) ? word : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    [GeneratedRegex(@"^[-A-Za-z0-9_.,:/@]+\z")]
    private static partial Regex PlainWord();
}
