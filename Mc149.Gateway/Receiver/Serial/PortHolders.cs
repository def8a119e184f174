namespace Mc149.Gateway.Receiver.Serial;

/// <summary>
/// Finds the other programs that have a port open. Without root, another user's shows only by its lock file.
/// </summary>
internal static class PortHolders
{
    public static bool IsPseudoTerminal(string path) => Resolve(path).StartsWith("/dev/pts/", StringComparison.Ordinal);

    /// <summary>Such as "gpsd (pid 412)", or null if none is seen.</summary>
    public static string? Of(string path)
    {
        string device = Resolve(path);
        var holders = new List<string>();
        foreach (string process in Directory.Exists("/proc") ? Directory.EnumerateDirectories("/proc") : [])
        {
            try
            {
                if (int.TryParse(Path.GetFileName(process), out int id) && id != Environment.ProcessId
                    && HasOpen(process, device))
                {
                    holders.Add(Describe(id));
                }
            }
            catch (Exception failure) when (Failures.IsFileError(failure))
            {
                // Another user's process, or one that has just ended.
            }
        }

        return holders.Count == 0 ? null : string.Join(" and ", holders);
    }

    /// <summary>As <see cref="Of"/>, but null for a pseudo-terminal, which its maker may well hold.</summary>
    public static string? OtherUsersOf(string path) => IsPseudoTerminal(path) ? null : Of(path);

    /// <summary>The living program that has left a lock file for the port, as minicom and pppd do; or null.</summary>
    public static string? ByLockFile(string path)
    {
        foreach (string? name in new[] { path, Resolve(path) }.Select(Path.GetFileName).Distinct())
        {
            try
            {
                string file = $"/run/lock/LCK..{name}";
                if (File.Exists(file) && ProcessIdIn(file) is { } id && Directory.Exists($"/proc/{id}"))
                {
                    return $"{Describe(id)}, by {file}";
                }
            }
            catch (Exception failure) when (Failures.IsFileError(failure))
            {
                return "a program whose lock file cannot be read";
            }
        }

        return null;
    }

    public static string Resolve(string path)
    {
        try
        {
            string fullPath = Path.GetFullPath(path);
            return File.ResolveLinkTarget(fullPath, returnFinalTarget: true)?.FullName ?? fullPath;
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            return path;
        }
    }

    private static bool HasOpen(string process, string device) =>
        Directory.EnumerateFileSystemEntries(process + "/fd").Any(link => new FileInfo(link).LinkTarget == device);

    private static int? ProcessIdIn(string lockFile)
    {
        string? firstLine = File.ReadLines(lockFile).FirstOrDefault();
        return int.TryParse(firstLine?.Trim().Split(' ')[0], out int id) ? id : null;
    }

    private static string Describe(int processId)
    {
        string name = File.ReadAllText($"/proc/{processId}/comm").Trim();
        return $"{name} (pid {processId})";
    }
}
