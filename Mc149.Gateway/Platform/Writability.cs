namespace Mc149.Gateway.Platform;

/// <summary>
/// Finds out whether a folder could be written, without writing: a fault should not wait for the first outage.
/// </summary>
internal static class Writability
{
    public const string SandboxRemedy =
        "Under systemd, a folder outside /var/lib/mc149 needs ReadWritePaths= in a drop-in for the unit.";

    private const int WriteAndEnter = 2 | 1;

    /// <summary>The folder, or the nearest above it that exists.</summary>
    public static string Nearest(string folder) =>
        Path.Exists(folder) ? folder : Nearest(Path.GetDirectoryName(folder)!);

    /// <summary>Null if it could.</summary>
    public static string? ProblemWith(string folder)
    {
        string nearest = Nearest(folder);
        string? cause = Directory.Exists(nearest) ? WhyRefused(nearest) : "not a folder";
        return cause == null ? null : $"cannot write in {nearest}: {cause}. Check its owner. {SandboxRemedy}";
    }

    public static long FreeMegabytes(string folder) => new DriveInfo(Nearest(folder)).AvailableFreeSpace / 1_000_000;

    public static void TryDelete(string path)
    {
        try
        {
            File.Delete(path);
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            // What cannot be written seldom left anything behind.
        }
    }

    private static string? WhyRefused(string folder) =>
        Libc.Access(folder, WriteAndEnter) < 0 ? Libc.Describe(Libc.LastError) : null;
}
