namespace Mc149.Gateway.Tests.Support;

/// <summary>Finds what a test needs from outside, or skips it with the reason.</summary>
internal static class Needs
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static bool IsCi => Environment.GetEnvironmentVariable("CI") == "true";

    public static string Capture(string name) => Shared("captures", name);

    /// <summary>What a released version stored. Work on a copy.</summary>
    public static string Released(string name) => Shared("released", name);

    /// <summary>CI installs every tool, so there a missing one is a failure.</summary>
    public static string Tool(string name)
    {
        string[] folders = $"{Environment.GetEnvironmentVariable("PATH")}:/usr/sbin:/sbin".Split(':');
        string? path = folders.Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        Assert.False(path == null && IsCi, $"{name} is not installed");
        Assert.SkipWhen(path == null, $"{name} is not installed");
        return path;
    }

    /// <summary>The words that run a command with mounts of its own, which end with it.</summary>
    public static string[] MountNamespace()
    {
        string[] asRoot = Environment.IsPrivilegedProcess ? [] : ["--map-root-user"];
        string[] unshare = [Tool("unshare"), "--mount", .. asRoot];
        Assert.SkipUnless(Child.Run([.. unshare, "true"]).ExitCode == 0, "this user may not make a mount namespace");
        return unshare;
    }

    /// <summary>For what CI cannot install.</summary>
    public static string Variable(string name, string purpose)
    {
        string? value = Environment.GetEnvironmentVariable(name);
        Assert.SkipWhen(string.IsNullOrEmpty(value), $"{name} does not name {purpose}");
        return value;
    }

    private static string Shared(string folder, string name)
    {
        string path = Path.Combine(Root, "..", "shared", folder, name);
        Assert.False(IsCi && !Path.Exists(path), $"{name} is not in ../shared/{folder}");
        Assert.SkipUnless(Path.Exists(path), $"{name} is not in ../shared/{folder}");
        return Path.GetFullPath(path);
    }

    private static string FindRoot(string folder)
    {
        bool holdsSolution = File.Exists(Path.Combine(folder, "Mc149.Gateway.sln"));
        return holdsSolution ? folder : FindRoot(Directory.GetParent(folder)!.FullName);
    }
}
