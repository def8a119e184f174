using System.CommandLine;
using Mc149.Gateway.Cli.Configuration;

namespace Mc149.Gateway.Cli.Commands;

/// <summary>Builds a subcommand from a table of flags.</summary>
internal static class Subcommand
{
    /// <param name="name">Its name.</param>
    /// <param name="help">Its line in the help.</param>
    /// <param name="flags">With <see cref="Flags.Config"/> among them, variables and the config file count too.</param>
    /// <param name="words">The name and help of its arguments, if it takes any.</param>
    /// <param name="run">Gives the exit code.</param>
    /// <param name="arity">How many arguments it takes, if not one or more.</param>
    public static Command Create(
        string name,
        string help,
        Setting[] flags,
        (string Name, string Help)? words,
        Func<UserSettings, string[], int> run,
        ArgumentArity? arity = null)
    {
        var command = new Command(name, help);
        Argument<string[]>? argument = words is { } named
            ? new(named.Name) { Description = named.Help, Arity = arity ?? ArgumentArity.OneOrMore }
            : null;
        if (argument != null)
        {
            command.Add(argument);
        }

        Option[] options = Array.ConvertAll(flags, OptionFor);
        Array.ForEach(options, command.Add);
        command.SetAction(parsed =>
        {
            string[] arguments = argument == null ? [] : parsed.GetValue(argument) ?? [];
            if (Array.Find(arguments, word => word.StartsWith("--", StringComparison.Ordinal)) is { } stray)
            {
                throw new UsageException($"unknown flag '{stray.Split('=')[0]}'. See mc149 {name} --help.");
            }

            var given = new Dictionary<Setting, GivenValue>();
            for (int i = 0; i < flags.Length; i++)
            {
                if (parsed.GetResult(options[i]) is { Implicit: false } result)
                {
                    string text = result.Tokens.Count == 0 ? "true" : result.Tokens[^1].Value;
                    given[flags[i]] = new GivenValue(text, options[i].Name);
                }
            }

            UserSettings settings = flags.Contains(Flags.Config)
                ? new UserSettings(given, Environment.GetEnvironmentVariable, Log.Default)
                : new UserSettings(given);
            return run(settings, arguments);
        });
        return command;
    }

    private static Option OptionFor(Setting flag) => flag switch
    {
        // The module's own state of such a switch is unknown, so off is as much a choice as on.
        SwitchSetting when flag.Is(SettingUse.Module) => new Option<string>("--" + flag.Name)
        {
            Description = flag.Help,
            HelpName = "on|off",
            Arity = ArgumentArity.ZeroOrOne,
        },
        SwitchSetting => new Option<bool>("--" + flag.Name) { Description = flag.Help },
        _ => new Option<string>("--" + flag.Name) { Description = flag.Help, HelpName = flag.Placeholder },
    };
}
