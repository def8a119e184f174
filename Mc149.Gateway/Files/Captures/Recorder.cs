using Mc149.Gateway.Receiver;

namespace Mc149.Gateway.Files.Captures;

/// <summary>
/// Keeps the raw stream. A thread of its own does the writing, so a slow card never holds up the reader.
/// </summary>
internal sealed class Recorder : GatewayObserver, IDisposable
{
    // Three minutes of a saturated port.
    private const int MaxWaitingBytes = 4 << 20;
    private const long MsPerHour = 3_600_000;
    private const int WriteMs = 1200;
    private const int RetryMs = 10_000;

    private readonly RecordingFolder folder;
    private readonly HostAlarms alarms;
    private readonly Lock gate = new();
    private readonly ManualResetEventSlim stopping = new();
    private readonly Thread writer;

    // The reader fills one while the writer empties the other, so that recording makes no garbage.
    private Batch filling = new();
    private Batch emptying = new();
    private long unixHour;
    private string? hour;

    public Recorder(string path, long maxBytes, int weekFloorUnixDay, HostAlarms alarms)
    {
        this.alarms = alarms;
        folder = new RecordingFolder(path, maxBytes, RecordingHeader.For(weekFloorUnixDay));
        writer = Failures.StartThread("record", Run);
    }

    public override void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
        if (isTimeBelieved && epoch.UnixMs != Scaled.Unknown && epoch.UnixMs / MsPerHour != unixHour)
        {
            unixHour = epoch.UnixMs / MsPerHour;
            hour = DateTime.UnixEpoch.AddHours(unixHour).ToString("yyyy-MM-dd'T'HH", CultureInfo.InvariantCulture);
        }
    }

    public override void OnBytes(ReadOnlySpan<byte> bytes)
    {
        lock (gate)
        {
            if (filling.Bytes.WrittenCount > MaxWaitingBytes)
            {
                alarms.Raise(
                    Alarm.RecordFailed, "the recording has a gap: its disk does not keep up. Check the storage card.");
                return;
            }

            // What came just before the first time stamp is of that hour too.
            if (filling.Stretches is [.., var last] && (last.Hour ?? hour) == hour)
            {
                filling.Stretches.RemoveAt(filling.Stretches.Count - 1);
            }

            filling.Bytes.Write(bytes);
            filling.Stretches.Add((hour, filling.Bytes.WrittenCount));
        }
    }

    public void Dispose()
    {
        stopping.Set();
        writer.Join(TimeSpan.FromSeconds(10));
    }

    private void Run()
    {
        for (bool isLast = false, works = true; !isLast;)
        {
            isLast = stopping.Wait(works ? WriteMs : RetryMs);
            lock (gate)
            {
                (filling, emptying) = (emptying, filling);
            }

            works = Try(WriteBatch);
            if (works && emptying.Stretches.Count > 0)
            {
                alarms.Clear(Alarm.RecordFailed);
            }

            emptying.Stretches.Clear();
            emptying.Bytes.ResetWrittenCount();
        }

        Try(folder.Dispose);
    }

    private void WriteBatch()
    {
        int start = 0;
        foreach ((string? stretchHour, int end) in emptying.Stretches)
        {
            folder.Append(stretchHour, emptying.Bytes.WrittenSpan[start..end], HostClock.SteadyMs);
            start = end;
        }
    }

    private bool Try(Action work)
    {
        try
        {
            work();
            return true;
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            string cause = failure.Message.TrimEnd('.');
            alarms.Raise(
                Alarm.RecordFailed, $"cannot record: {cause}. Check the record folder's space and permissions.");
            return false;
        }
    }

    private sealed class Batch
    {
        /// <summary>Where in the bytes each hour ends.</summary>
        public List<(string? Hour, int End)> Stretches { get; } = [];

        public ArrayBufferWriter<byte> Bytes { get; } = new();
    }
}
