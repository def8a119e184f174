using Mc149.Gateway.Platform;

namespace Mc149.Gateway.Cli.Configuration;

/// <summary>The user's settings, in layers: a flag beats a variable, which beats the config file.</summary>
internal sealed class UserSettings
{
    private const string DefaultConfigPath = "/etc/mc149/mc149.conf";

    private readonly IReadOnlyDictionary<Flag, GivenValue> flags;
    private readonly Func<string, string?> variable;
    private readonly Dictionary<Flag, GivenValue> file = [];

    /// <summary>Only the flags, for a command that the gateway's own setup should not change.</summary>
    public UserSettings(IReadOnlyDictionary<Flag, GivenValue> flags)
    {
        this.flags = flags;
        variable = _ => null;
    }

    public UserSettings(IReadOnlyDictionary<Flag, GivenValue> flags, Func<string, string?> variable, Log log)
    {
        this.flags = flags;
        this.variable = variable;
        string? path = this[Flag.Config]?.Text ?? (File.Exists(DefaultConfigPath) ? DefaultConfigPath : null);
        if (path != null)
        {
            file = ConfigFile.Parse(TextFile.Read(path, "the config file"), path, log);
        }
    }

    /// <summary>Null if it is not set. An empty flag or key unsets it.</summary>
    public GivenValue? this[Flag flag] => Topmost(flag) is { Text.Length: > 0 } setting ? setting : null;

    public bool IsOn(Flag flag) => this[flag]?.Switch() ?? false;

    /// <summary>3 for a flag, 2 for a variable, 1 for the file, 0 if it is not set.</summary>
    public int Rank(Flag flag) => this[flag] switch
    {
        null => 0,
        _ when IsFlag(flag) => 3,
        _ when FromVariable(flag) != null => 2,
        _ => 1,
    };

    public bool IsFlag(Flag flag) => flags.ContainsKey(flag);

    public bool IsFromFile(Flag flag) => Rank(flag) == 1;

    public GivenValue Required(Flag flag) =>
        this[flag] ?? throw new UsageException($"--{flag.Name} {flag.Value} is required.");

    /// <summary>A variable that is not ours, such as systemd's.</summary>
    public string? Environment(string name) => variable(name) is { Length: > 0 } value ? value : null;

    private GivenValue? Topmost(Flag flag) =>
        flags.GetValueOrDefault(flag) ?? FromVariable(flag) ?? file.GetValueOrDefault(flag);

    private GivenValue? FromVariable(Flag flag)
    {
        if (Environment(flag.Variable) is not { } value)
        {
            return null;
        }

        return new GivenValue(flag == Flag.Password ? value : value.Trim(), flag.Variable);
    }
}
