using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Configuration;

/// <summary>The user's settings, in layers: a flag beats a variable, which beats the config file.</summary>
internal sealed class UserSettings
{
    private const string DefaultConfigPath = "/etc/mc149/mc149.conf";

    private readonly IReadOnlyDictionary<Setting, GivenValue> flags;
    private readonly Func<string, string?> variable;
    private readonly Dictionary<Setting, GivenValue> file = [];

    /// <summary>Only the flags, for a command that the gateway's own setup should not change.</summary>
    public UserSettings(IReadOnlyDictionary<Setting, GivenValue> flags)
    {
        this.flags = flags;
        variable = _ => null;
    }

    public UserSettings(IReadOnlyDictionary<Setting, GivenValue> flags, Func<string, string?> variable, Log log)
    {
        this.flags = flags;
        this.variable = variable;
        string? path = this[Flags.Config]?.Text ?? (File.Exists(DefaultConfigPath) ? DefaultConfigPath : null);
        if (path != null)
        {
            file = ConfigFile.Parse(TextFile.Read(path, "the config file"), path, log);
        }
    }

    private UserSettings(UserSettings other, Setting[] withVariables)
    {
        flags = other.flags;
        variable = name =>
            withVariables.Any(one => one.Variable() == name) ? System.Environment.GetEnvironmentVariable(name) : null;
    }

    /// <summary>Null if it is not set. An empty flag or key unsets it.</summary>
    public GivenValue? this[Setting flag] => Topmost(flag) is { Text.Length: > 0 } setting ? setting : null;

    /// <summary>What was given, or else the default; null if there is neither.</summary>
    public object? Value(Setting setting) => this[setting] is { } given
        ? setting.Parse(given.Text) ?? throw given.Wrong(setting.Rule)
        : setting.Default == null ? null : setting.Parse(setting.Default);

    public bool IsOn(Setting setting) => Value(setting) is 1L;

    /// <summary>A whole number or a date.</summary>
    public int? Whole(Setting setting) => (int?)(long?)Value(setting);

    /// <summary>In the setting's own unit; 0 if there is none.</summary>
    public double Number(NumberSetting setting) => setting.InUnits((long?)Value(setting) ?? 0);

    public string Choice(Setting setting) => ((ChoiceSetting)setting).WordFor((long)Value(setting)!);

    /// <summary>Those rows of the service's table that were given.</summary>
    public SettingValues Values(IEnumerable<Setting> rows)
    {
        var values = new SettingValues(HostSettings.Table);
        foreach (Setting row in rows.Where(row => this[row] != null))
        {
            values.Put(row, Value(row));
        }

        if (!CoreSettings.TryFoldSentences(values))
        {
            throw new UsageException(
                $"{this[CoreSettings.Sentences]!.Origin} needs protocol nmea, "
                + $"but {this[CoreSettings.Protocol]!.Origin} is nvmx.");
        }

        if (values.Text(CoreSettings.Site) == PlaceSetting.Surveyed)
        {
            throw this[CoreSettings.Site]!.Wrong("must be a place; site survey works only as a command");
        }

        return values.Has(CoreSettings.SiteRadius) && !values.Has(CoreSettings.Site)
            ? throw new UsageException($"{this[CoreSettings.SiteRadius]!.Origin} needs site too.")
            : values;
    }

    /// <summary>3 for a flag, 2 for a variable, 1 for the file, 0 if it is not set.</summary>
    public int Rank(Setting flag) => this[flag] switch
    {
        null => 0,
        _ when IsFlag(flag) => 3,
        _ when FromVariable(flag) != null => 2,
        _ => 1,
    };

    /// <summary>The flags, and the variables of these settings alone.</summary>
    public UserSettings WithVariables(Setting[] settings) => new(this, settings);

    /// <summary>The flag or variable, if it is there but empty.</summary>
    public string? EmptyOrigin(Setting flag) => flags.TryGetValue(flag, out GivenValue? given)
        ? given.Text.Trim() == "" ? given.Origin : null
        : variable(flag.Variable())?.Trim() == "" ? flag.Variable() : null;

    public bool IsFlag(Setting flag) => flags.ContainsKey(flag);

    public bool IsFromFile(Setting flag) => Rank(flag) == 1;

    public GivenValue Required(Setting flag) =>
        this[flag] ?? throw new UsageException($"--{flag.Name} {flag.Placeholder} is required.");

    /// <summary>A variable that is not ours, such as systemd's.</summary>
    public string? Environment(string name) => variable(name) is { Length: > 0 } value ? value : null;

    private GivenValue? Topmost(Setting flag) =>
        flags.GetValueOrDefault(flag) ?? FromVariable(flag) ?? file.GetValueOrDefault(flag);

    private GivenValue? FromVariable(Setting flag)
    {
        if (Environment(flag.Variable()) is not { } value)
        {
            return null;
        }

        return new GivenValue(flag == HostSettings.Password ? value : value.Trim(), flag.Variable());
    }
}
