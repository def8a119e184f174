namespace Mc149.Gateway.Cli.Configuration;

/// <summary>Finds where a command keeps its state.</summary>
internal static class StateFolders
{
    /// <summary>The chosen folder, or systemd's, or else the one of this name under the user's own.</summary>
    public static string StateFolder(this UserSettings settings, Setting flag, string name)
    {
        if ((settings[flag]?.Text ?? settings.Environment("STATE_DIRECTORY")?.Split(':')[0]) is { } chosen)
        {
            return Path.GetFullPath(chosen);
        }

        string home = Environment.GetFolderPath(
            Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify);
        string stateHome = settings.Environment("XDG_STATE_HOME") ?? Path.Combine(home, ".local", "state");
        return Path.GetFullPath(Path.Combine(stateHome, "mc149", name));
    }
}
