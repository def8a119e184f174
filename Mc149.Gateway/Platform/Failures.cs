namespace Mc149.Gateway.Platform;

internal static class Failures
{
    /// <summary>
    /// Says what went wrong, and gives the exit code. Only a crash prints more than one line: its stack.
    /// </summary>
    public static int Report(Exception failure)
    {
        if (failure is OutputClosedException)
        {
            return 0;
        }

        bool isCrash = failure is not FailureException && !IsFileError(failure);
        string[] lines = isCrash ? $"internal error, please report it: {failure}".Split('\n') : [failure.Message];
        Array.ForEach(lines, Log.Default.Say);
        return failure is UsageException ? 2 : 1;
    }

    /// <summary>
    /// Starts a background thread. If it dies the process exits, so that the service manager starts a whole one.
    /// </summary>
    public static Thread StartThread(string name, Action work)
    {
        var thread = new Thread(() =>
        {
            try
            {
                work();
            }
            catch (Exception failure)
            {
                Environment.Exit(Report(failure));
            }
        })
        { Name = name, IsBackground = true };
        thread.Start();
        return thread;
    }

    /// <summary>The innermost cause, fit for the middle of a sentence.</summary>
    public static string Cause(Exception failure) => failure.GetBaseException().Message.Split('\n')[0].TrimEnd('.');

    /// <summary>Does the work. Gives the cause if the disk refuses it, or else null.</summary>
    public static string? OfFileWork(Action work)
    {
        try
        {
            work();
            return null;
        }
        catch (Exception failure) when (IsFileError(failure))
        {
            return Cause(failure);
        }
    }

    /// <summary>.NET reports a file that may grow no larger, as on FAT32, as a wrong argument.</summary>
    public static bool IsFileError(Exception failure) => failure is IOException or UnauthorizedAccessException
        || (failure is ArgumentOutOfRangeException
            && failure.Message.Contains("file length was too large", StringComparison.Ordinal));
}
