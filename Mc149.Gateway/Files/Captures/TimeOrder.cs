namespace Mc149.Gateway.Files.Captures;

/// <summary>
/// When a file begins: by its dates, those that it gives without a fix, or the times of day of its fixes.
/// </summary>
internal readonly record struct FileStart(string Path, long UnixMs, long SaidUnixMs, long TimeOfDayMs, long SpanMs);

/// <summary>Puts files in order of time. One that tells none stays behind the file before it.</summary>
internal static class TimeOrder
{
    private const long MsPerDay = 86_400_000;
    private const long LongestJoinMs = 600_000;

    /// <param name="files">In the order of their names, which decides what their content leaves open.</param>
    public static IEnumerable<string> Of(IReadOnlyList<FileStart> files)
    {
        long[] timesMs = [.. files.Select(ClockFor(files))];
        for (int i = 1; i < timesMs.Length; i++)
        {
            if (timesMs[i] == Scaled.Unknown)
            {
                timesMs[i] = timesMs[i - 1];
            }
        }

        return Enumerable.Range(0, timesMs.Length).OrderBy(i => timesMs[i]).Select(i => files[i].Path);
    }

    // Gives each file's time on one scale, or Unknown.
    private static Func<FileStart, long> ClockFor(IReadOnlyList<FileStart> files)
    {
        long[] dated = [.. files.Select(file => file.UnixMs).Where(unixMs => unixMs != Scaled.Unknown)];
        if (dated is [])
        {
            long? startMs = StartOfOneDay(files);
            return file => startMs is { } start && file.TimeOfDayMs != Scaled.Unknown
                ? (file.TimeOfDayMs - start + MsPerDay) % MsPerDay
                : Scaled.Unknown;
        }

        // A time without a fix counts only if it fits in with the others.
        long earliestMs = dated.Min() - MsPerDay;
        long latestMs = dated.Max() + MsPerDay;
        bool FitsIn(long unixMs) => unixMs >= earliestMs && unixMs <= latestMs;
        return file => file.UnixMs == Scaled.Unknown && FitsIn(file.SaidUnixMs) ? file.SaidUnixMs : file.UnixMs;
    }

    // Files without dates that follow on from each other begin after the one long gap.
    // Else they may be of several days.
    private static long? StartOfOneDay(IReadOnlyList<FileStart> files)
    {
        IEnumerable<FileStart> timed = files.Where(file => file.TimeOfDayMs != Scaled.Unknown);
        FileStart[] round = [.. timed.OrderBy(file => file.TimeOfDayMs)];
        var startsMs = new List<long>();
        for (int i = 0; i < round.Length; i++)
        {
            long nextMs = i + 1 < round.Length ? round[i + 1].TimeOfDayMs : round[0].TimeOfDayMs + MsPerDay;
            long gapMs = nextMs - round[i].TimeOfDayMs - round[i].SpanMs;
            if (gapMs < 0)
            {
                return null;
            }

            startsMs.AddRange(gapMs > LongestJoinMs ? [nextMs % MsPerDay] : []);
        }

        return startsMs is [long only] ? only : null;
    }
}
