using System.Buffers;
using System.Text;
using Mc149.Gateway.Diagnostics;
using Mc149.Gateway.Linux;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Captures;

/// <summary>Keeps the raw stream. A thread of its own does the writing, so a slow card never holds up the reader.</summary>
internal sealed class Recorder : IDisposable
{
    // Three minutes of a saturated port.
    private const int MaxWaitingBytes = 4 << 20;
    private const int WriteMs = 1200;
    private const int RetryMs = 10_000;

    private readonly RecordingFolder folder;
    private readonly HostAlarms alarms;
    private readonly Lock gate = new();
    private readonly ManualResetEventSlim stopping = new();
    private readonly Thread writer;
    private List<Stretch> waiting = [];
    private int waitingBytes;
    private string? hour;

    public Recorder(string path, long maxBytes, int weekFloorUnixDay, HostAlarms alarms)
    {
        this.alarms = alarms;
        folder = new RecordingFolder(path, maxBytes, RecordingHeader.For(weekFloorUnixDay));
        writer = Failures.StartThread("record", Run);
    }

    /// <summary>Takes the hour from a time payload, which starts {"time":"2026-12-21T10.</summary>
    public void NoteTime(ReadOnlySpan<byte> payload)
    {
        ReadOnlySpan<byte> stamp = payload.Slice(9, 13);
        hour = hour != null && Ascii.Equals(stamp, hour) ? hour : Encoding.ASCII.GetString(stamp);
    }

    public void Add(ReadOnlySpan<byte> bytes)
    {
        lock (gate)
        {
            if (waitingBytes > MaxWaitingBytes)
            {
                alarms.Raise(Alarms.RecordFailed, "the recording has a gap: its disk does not keep up. Check the storage card.");
                return;
            }

            if (waiting.Count == 0 || (waiting[^1].Hour ?? hour) != hour)
            {
                waiting.Add(new Stretch());
            }

            // What came just before the first time stamp is of that hour too.
            waiting[^1].Hour = hour;
            waiting[^1].Bytes.Write(bytes);
            waitingBytes += bytes.Length;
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
            List<Stretch> stretches;
            lock (gate)
            {
                (stretches, waiting, waitingBytes) = (waiting, [], 0);
            }

            works = Try(() => stretches.ForEach(stretch => folder.Append(stretch.Hour, stretch.Bytes.WrittenSpan, HostClock.SteadyMs)));
            alarms.Clear(works && stretches.Count > 0 ? Alarms.RecordFailed : Alarms.None);
        }

        Try(folder.Dispose);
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
            alarms.Raise(Alarms.RecordFailed, $"cannot record: {failure.Message.TrimEnd('.')}. Check the record folder's space and permissions.");
            return false;
        }
    }

    private sealed class Stretch
    {
        public string? Hour { get; set; }

        public ArrayBufferWriter<byte> Bytes { get; } = new();
    }
}
