using System.IO.Enumeration;
using Mc149.Gateway.Dashboard;

namespace Mc149.Gateway.Cli.Desire;

/// <summary>Whose documents are to change: the fleet's, or those of some gateways.</summary>
/// <param name="Root">The fleet's.</param>
/// <param name="Ids">Those that are spelt out. An empty one stands for the fleet.</param>
/// <param name="Patterns">With * for any text.</param>
internal sealed record DocumentChoice(string Root, string[] Ids, string[] Patterns)
{
    /// <summary>The first is a document that must be readable.</summary>
    public string[] Filters
    {
        get
        {
            string[] kinds = ["cmd/desired", "status", "health", "reply"];
            IEnumerable<string> others = this is { Ids: [[_, ..] only], Patterns: [] }
                ? kinds.Select(kind => $"{Root}/{only}/{kind}").Append(TopicsOf("").Desired)
                : FleetListener.FiltersFor(Root, kinds);

            // Some brokers send nothing retained to a wildcard, and a document must not seem to be missing.
            return [.. Ids.Select(id => TopicsOf(id).Desired).Concat(others).Distinct()];
        }
    }

    /// <param name="root">The fleet's.</param>
    /// <param name="list">Ids and patterns, with commas between.</param>
    public static DocumentChoice Parse(string root, string list)
    {
        string[] words = list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        if (words.Length == 0)
        {
            throw new UsageException("--ids names no gateway. Nothing was changed.");
        }

        foreach (string word in words)
        {
            if (Topics.ProblemWithId(word) is { } problem)
            {
                throw new UsageException($"'{word}' in --ids {problem}.");
            }
        }

        string[] patterns = [.. words.Distinct().Where(word => word.Contains('*', StringComparison.Ordinal))];
        return new DocumentChoice(root, [.. words.Except(patterns)], patterns);
    }

    public Topics TopicsOf(string id) => new(id == "" ? null : id, Root);

    /// <exception cref="FailureException">A pattern matches none of them.</exception>
    public string[] IdsAmong(IEnumerable<string> known)
    {
        var chosen = new SortedSet<string>(Ids, StringComparer.Ordinal);
        foreach (string pattern in Patterns)
        {
            string[] matches =
                [.. known.Where(id => id != "" && FileSystemName.MatchesSimpleExpression(pattern, id, false))];
            if (matches.Length == 0)
            {
                throw new FailureException($"no gateway matches {pattern}: see mc149 list. Nothing was changed.");
            }

            chosen.UnionWith(matches);
        }

        return [.. chosen];
    }
}
