namespace Mc149.Gateway.Files.Captures;

/// <summary>Streams capture files through one framer, and names each that gives nothing.</summary>
/// <param name="givenPaths">Files, folders or "-".</param>
/// <param name="dates">What the user has said of their age.</param>
/// <param name="log">For what is passed over.</param>
internal sealed class Capture(string[] givenPaths, DateOptions dates, Log log) : IFrameSink
{
    private readonly byte[] buffer = new byte[1 << 16];
    private IFrameSink? sink;
    private CaptureDecoder? decoder;
    private string? damage;
    private long passedOver;
    private long doneBytes;
    private double totalBytes;
    private bool hasNvmx;

    public string Name => givenPaths.Length == 1 ? CaptureFile.NameOf(givenPaths[0]) : "the input";

    /// <summary>Whether the given paths are put in order of time too, and not only each folder's files.</summary>
    public bool SortsAll { get; init; }

    /// <summary>Called before a read that may block.</summary>
    public Action? BeforeWaiting { get; init; }

    /// <summary>Called with the share that has been read, from 0 to 1.</summary>
    public Action<double>? OnProgress { get; init; }

    /// <summary>Takes the bytes as they are, before their frames.</summary>
    public Action<ReadOnlySpan<byte>>? OnBytes { get; init; }

    /// <summary>Ends the reading early.</summary>
    public CancellationToken Stop { get; init; }

    public string Summary { get; private set; } = "";

    private bool IsOneFile => givenPaths.Length == 1 && !Directory.Exists(givenPaths[0]);

    /// <param name="frames">Takes every frame.</param>
    /// <param name="epochs">The decoder behind it, if any, which is told of each file and its week floor.</param>
    public void Read(IFrameSink frames, CaptureDecoder? epochs)
    {
        sink = frames;
        decoder = epochs;
        TakeWeekFloor(null);
        var inputs = new InputFiles(dates, PassOver, NoteDamage);
        string[] paths = SortsAll ? inputs.ByTime(givenPaths) : inputs.AsGiven(givenPaths);
        totalBytes = OnProgress == null ? 0 : paths.Where(File.Exists).Sum(path => new FileInfo(path).Length);
        var framer = new Framer(this);
        for (int i = 0; i < paths.Length && !Stop.IsCancellationRequested; i++)
        {
            ReadFile(paths[i], framer, isLast: i == paths.Length - 1);
        }

        framer.Finish();
        if (framer.Frames == 0)
        {
            string lack = passedOver > 0 ? "holds no capture" : "is an empty folder";
            throw new NoFramesException(damage ?? $"{Name} {lack}.");
        }

        Summarise(framer);
    }

    /// <summary>A damaged file does not stop the reading, so call this once all that was read has been used.</summary>
    public void ThrowIfDamaged()
    {
        if (damage != null)
        {
            throw new FailureException(damage);
        }
    }

    public void OnFrame(NvmxFrame frame)
    {
        hasNvmx = true;
        sink!.OnFrame(frame);
    }

    public void OnSentence(NmeaSentence sentence)
    {
        // Recordings that were joined into one file have their headers inside it.
        if (sentence.HasAddress(RecordingHeader.Address))
        {
            TakeWeekFloor(RecordingHeader.WeekFloorOf(sentence.Text(1), sentence.Text(2)));
        }
        else
        {
            sink!.OnSentence(sentence);
        }
    }

    private void ReadFile(string path, Framer framer, bool isLast)
    {
        using var file = new CaptureFile(path) { Stop = Stop };
        if (file.IsLive)
        {
            BeforeWaiting?.Invoke();
        }

        int count = file.ReadStart(buffer);
        byte[] sample = buffer[..Math.Min(count, FileDiagnosis.SampleBytes)];
        string? problem = FileDiagnosis.OfPacked(sample, path);
        if (problem == null)
        {
            long frames = framer.Frames;
            long errors = framer.ChecksumErrors;
            Feed(file, count, framer);
            if (isLast)
            {
                framer.Finish();
            }

            problem = framer.Frames > frames ? null : FileDiagnosis.OfFrameless(sample, framer.ChecksumErrors - errors);
        }

        doneBytes += file.BytesDone;
        if (file.Damage != null)
        {
            NoteDamage(file.Damage);
        }
        else if (problem != null)
        {
            PassOver($"{CaptureFile.NameOf(path)} {problem}");
        }
    }

    private void Feed(CaptureFile file, int count, Framer framer)
    {
        if (decoder != null)
        {
            CaptureScout scout = dates.Scout(file.WeekFloorUnixDay);
            new Framer(scout).Feed(buffer, 0, count);
            decoder.StartFile(framer, scout);
        }

        TakeWeekFloor(file.WeekFloorUnixDay);
        for (; count > 0; count = file.Read(buffer))
        {
            OnBytes?.Invoke(buffer.AsSpan(0, count));
            framer.Feed(buffer, 0, count);
            OnProgress?.Invoke((doneBytes + file.BytesDone) / Math.Max(1, totalBytes));
            if (file.IsLive)
            {
                BeforeWaiting?.Invoke();
            }
        }

        if (file.HasUnreadTail)
        {
            log.Say($"passed over: the end of {file.Name}, where other bytes follow its gzip data.");
        }
    }

    private void NoteDamage(string words) => damage = $"{damage} {words}".TrimStart();

    private void PassOver(string reason)
    {
        if (IsOneFile)
        {
            throw new NoFramesException(reason);
        }

        passedOver++;
        log.Say($"passed over: {reason}");
    }

    private void TakeWeekFloor(int? recordedUnixDay)
    {
        if (decoder != null && (dates.ChosenWeekFloorUnixDay ?? recordedUnixDay) is { } day)
        {
            decoder.WeekFloorUnixDay = day;
        }
    }

    private void Summarise(Framer framer)
    {
        Summary = $"{framer.Frames} frames, {framer.ChecksumErrors} checksum errors, "
            + $"{framer.SkippedBytes} bytes skipped";
        Summary += passedOver > 0 ? $", {passedOver} files passed over" : "";
        if (framer.MisreadId != '\0')
        {
            Summary += $"; protocol-mismatch: every {framer.MisreadId} frame fails its checksum, "
                + "so its layout is not the one known here";
        }

        if (dates.WeekFloorUnixDay != null && !hasNvmx)
        {
            log.Say("--week-floor is for NVMX, and this is NMEA. "
                + "To correct a date that has rolled over, give --date YYYY-MM-DD.");
        }
    }
}
