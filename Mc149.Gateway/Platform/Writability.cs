namespace Mc149.Gateway.Platform;

/// <summary>Finds out whether a folder can be written, so that a fault need not wait for the first outage.</summary>
internal static class Writability
{
    public const string SandboxRemedy =
        "Under systemd, a folder outside /var/lib/mc149 needs ReadWritePaths= in a drop-in for the unit.";

    private const int ReadAccess = 4;
    private const int WriteAndEnter = 2 | 1;

    // The broker's thread waits for a probe, and must be back before its link is given up.
    private const int ProbeMs = 4000;

    // What a new spool takes.
    private const int LeastFreeBytes = 32_768;

    /// <summary>The folder, or the nearest above it that exists.</summary>
    public static string Nearest(string folder) =>
        Path.Exists(folder) ? folder : Nearest(Path.GetDirectoryName(folder)!);

    /// <summary>What the kernel says against it, or null. It writes nothing.</summary>
    public static string? ProblemWith(string folder)
    {
        string nearest = Nearest(folder);
        string? cause = Directory.Exists(nearest) ? WhyRefused(nearest) : "not a folder";
        if (cause != null)
        {
            return $"cannot write in {nearest}: {cause}. Check its owner, and the card: a worn one turns read-only. "
                + SandboxRemedy;
        }

        return FreeBytes(nearest) < LeastFreeBytes ? $"cannot write in {nearest}: the disk is full. Make room." : null;
    }

    /// <summary>Writes a file there and deletes it. Gives the reason if that fails, or else null.</summary>
    public static string? Probe(string folder) => SlowCall.Within(
        ProbeMs,
        () => WriteProbe(folder),
        $"cannot write in {folder}: the disk has not answered for {ProbeMs / 1000} s. Check the disk.");

    /// <summary>False only for want of permission.</summary>
    public static bool CanRead(string path) =>
        Libc.Access(path, ReadAccess) == 0 || Libc.LastError != Errno.AccessDenied;

    public static long FreeMegabytes(string folder) => FreeBytes(Nearest(folder)) / 1_000_000;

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

    private static string? WriteProbe(string folder)
    {
        string nearest = Nearest(folder);
        string path = Path.Combine(nearest, $"probe-{Environment.ProcessId}-{Environment.CurrentManagedThreadId}");
        string? cause = Failures.OfFileWork(() => DurableFile.Replace(path, new byte[LeastFreeBytes]));
        TryDelete(path);
        return cause == null ? null : ProblemWith(folder) ?? $"cannot write in {nearest}: {cause}. Check the disk.";
    }

    // A folder that vanishes meanwhile has no room.
    private static long FreeBytes(string folder)
    {
        try
        {
            var disk = new DriveInfo(folder);
            return Environment.IsPrivilegedProcess ? disk.TotalFreeSpace : disk.AvailableFreeSpace;
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            return 0;
        }
    }

    private static string? WhyRefused(string folder) =>
        Libc.Access(folder, WriteAndEnter) < 0 ? Libc.Describe(Libc.LastError) : null;
}
