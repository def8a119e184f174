namespace Mc149.Gateway.Files.Captures;

/// <summary>Turns the paths that the user gave into the files to read, in the order in which to read them.</summary>
/// <param name="dates">For a file's time.</param>
/// <param name="passOver">Takes the reason for each file that is left out. It starts with the file's name.</param>
/// <param name="onUnreadable">The same for a file that may hold a capture, and cannot be read.</param>
internal sealed class InputFiles(DateOptions dates, Action<string> passOver, Action<string> onUnreadable)
{
    // What is shorter than a frame may still end the last one of the file before.
    private const int FragmentBytes = NmeaSentence.MaxBytes;

    private readonly byte[] buffer = new byte[FileDiagnosis.SampleBytes];

    /// <summary>Each folder's files are in order of time; the paths themselves keep their order.</summary>
    public string[] AsGiven(string[] paths) =>
        [.. paths.SelectMany(path => Directory.Exists(path) ? InOrder(new FolderWalk(passOver).Files(path)) : [path])];

    /// <summary>All in order of time. A pipe cannot be read twice, so with one among them they stay as given.</summary>
    public string[] ByTime(string[] paths)
    {
        bool canLookAhead = paths.All(CanBeReadTwice);
        var walk = new FolderWalk(passOver);
        return canLookAhead && paths.Length > 1 ? [.. InOrder(paths.SelectMany(walk.Files))] : AsGiven(paths);
    }

    private static bool CanBeReadTwice(string path) =>
        path != "-" && (Directory.Exists(path) || FileStatus.Of(path) is { IsPlainFile: true });

    private IEnumerable<string> InOrder(IEnumerable<string> paths) =>
        TimeOrder.Of([.. paths.Select(LookAhead).OfType<FileStart>()]);

    private FileStart? LookAhead(string path)
    {
        try
        {
            using var file = new CaptureFile(path);
            int count = file.ReadStart(buffer);
            byte[] sample = buffer[..count];
            if (FileDiagnosis.OfPacked(sample, path) is { } packed)
            {
                passOver($"{path} {packed}");
                return null;
            }

            CaptureScout scout = dates.Scout(file.WeekFloorUnixDay);
            var framer = new Framer(scout);
            for (; count > 0 && !scout.IsDated; count = file.Read(buffer))
            {
                framer.Feed(buffer, 0, count);
            }

            framer.Finish();
            scout.Finish();
            if (framer.Frames == 0 && sample.Length > FragmentBytes && file.Damage == null)
            {
                passOver($"{path} {FileDiagnosis.OfFrameless(sample, framer.ChecksumErrors)}");
                return null;
            }

            return new FileStart(path, scout.EarlyUnixMs, scout.SaidUnixMs, scout.FirstTimeOfDayMs, scout.SpanMs);
        }
        catch (FailureException failure)
        {
            bool namesFile = failure.Message.Contains(path, StringComparison.Ordinal);
            onUnreadable(namesFile ? failure.Message : $"{path}: {failure.Message}");
            return null;
        }
    }
}
