using Mc149.Gateway.Dashboard.Forwarding;
using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>Looks after the history's file and lets no fault escape. What cannot be written waits.</summary>
internal sealed class HistoryKeeper(HistorySettings settings, Log log) : IDisposable
{
    private const int MostWaiting = 100_000;
    private const int MostInCommit = 2000;
    private const long RetryMs = 3000;
    private const long ForwardEveryMs = 200;

    private readonly Queue<HistoryEntry> waiting = new();
    private readonly DiskReserve reserve = new(settings);
    private readonly RecurringFault fault = new(log);
    private readonly Forwarder[] forwarders = Array.ConvertAll(settings.Targets, target => new Forwarder(target, log));
    private HistoryFile? file;
    private long forwardedMs = long.MinValue / 2;
    private long grownMs;
    private long failedUnixMs;
    private long failingSinceMs;
    private string? failure;
    private string? damageNotice;
    private long lost;
    private long onlyInMemory;
    private long events;
    private long bytes;

    public bool IsBusy => file is { IsBusy: true };

    public HistoryState State => new()
    {
        Problem = failure == null ? damageNotice : failure + ReserveNotice,
        IsWriting = file != null,
        Bytes = bytes,
        Lost = lost,
        Events = events,
        Forwarding = Array.ConvertAll(forwarders, StateOf),
    };

    /// <summary>When the dashboard last ran, to within minutes before that. Null for a new history.</summary>
    public long? LastRunUnixMs { get; private set; }

    /// <summary>Gives what an earlier run could not write. Hand its entries to the first write.</summary>
    public List<RawMessage> OpenReserve()
    {
        (List<RawMessage> messages, int damaged) = reserve.Open();
        if (damaged > 0)
        {
            lost += damaged;
            damageNotice = $"The reserve in {settings.Folder} was damaged. At least {damaged} messages are lost.";
            log.Say(damageNotice);
        }

        return messages;
    }

    private string ReserveNotice => onlyInMemory > 0 ? " The reserve is full, so a stop would lose some." : "";

    public List<StoredGateway> Open(int mostGateways, long nowUnixMs)
    {
        if (new FileInfo(settings.Path) is { Exists: true, Length: 0 })
        {
            SetAside("it was cut to no length");
        }

        List<StoredGateway> gateways = [];
        Try(open => gateways = open.Remember(mostGateways, nowUnixMs), nowUnixMs);
        LastRunUnixMs = file?.LastRunUnixMs;
        return gateways;
    }

    public void Write(IReadOnlyCollection<HistoryEntry> entries, long nowUnixMs)
    {
        foreach (HistoryEntry entry in entries)
        {
            waiting.Enqueue(entry);
        }

        if (waiting.Count > 0)
        {
            Try(open => Commit(open, nowUnixMs), nowUnixMs);
        }

        HistoryEntry[] unwritten = [.. entries.TakeLast(waiting.Count).Where(entry => entry.Message != null)];
        if (unwritten.Length > 0 && !reserve.Append(unwritten.Select(entry => entry.Message!)))
        {
            if (onlyInMemory == 0)
            {
                log.Say("the history's reserve is full or missing, so further messages wait only in memory.");
            }

            onlyInMemory += unwritten.Count(CountsAsLoss);
        }

        while (waiting.Count > MostWaiting)
        {
            lost += CountsAsLoss(waiting.Dequeue()) ? 1 : 0;
        }
    }

    public void Tidy(long nowUnixMs)
    {
        Try(open => open.Tidy(nowUnixMs), nowUnixMs);
        if (failure == null && settings.SteadyMs() - grownMs >= RetryMs)
        {
            grownMs = settings.SteadyMs();
            reserve.Grow();
        }
    }

    public void Forward(long nowUnixMs)
    {
        long nowMs = settings.SteadyMs();
        if (nowMs - forwardedMs < ForwardEveryMs)
        {
            return;
        }

        forwardedMs = nowMs;
        foreach (Forwarder forwarder in forwarders)
        {
            Try(open => Step(open, forwarder), nowUnixMs);
        }

        void Step(HistoryFile open, Forwarder forwarder)
        {
            IForwardSource source = open.Record(forwarder, nowUnixMs);
            forwarder.NoteCommitted(nowMs);
            forwarder.Send(source, nowMs, nowUnixMs);
        }
    }

    /// <summary>A reader has found the file damaged.</summary>
    public void NoteDamage(Exception damage, long nowUnixMs) => Fail(damage, nowUnixMs);

    /// <summary>Saves what was last known of each gateway.</summary>
    public void Close(long nowUnixMs)
    {
        // One last try, however recent the last failure.
        failedUnixMs = 0;
        Write([], nowUnixMs);
        if (onlyInMemory > 0)
        {
            log.Say($"{onlyInMemory} positions and events are lost, since the history cannot be written.");
        }

        foreach (Forwarder forwarder in forwarders)
        {
            forwarder.Finish();
            RecordSentBeforeStop(forwarder, nowUnixMs);
        }

        Try(open => open.FileInbox(), nowUnixMs);
        Dispose();
    }

    public void Dispose()
    {
        CloseFile();
        Array.ForEach(forwarders, forwarder => forwarder.Dispose());
    }

    private static bool CountsAsLoss(HistoryEntry entry) =>
        entry is PositionEntry or EventEntry or ClockEntry or TravelEntry;

    private ForwardingState StateOf(Forwarder forwarder) => failure == null ? forwarder.State : forwarder.State with
    {
        BehindMs = forwarder.State.BehindMs + settings.SteadyMs() - failingSinceMs,
        Failures = [KeyValuePair.Create("history", 1)],
        Problem = "Nothing is handed on while the history cannot be written.",
    };

    // In parts, so that a little room saves as much as it can.
    private void Commit(HistoryFile open, long nowUnixMs)
    {
        while (waiting.Count > 0)
        {
            HistoryEntry[] part = [.. waiting.Take(MostInCommit)];
            events += open.Write(part, nowUnixMs);
            for (int i = 0; i < part.Length; i++)
            {
                waiting.Dequeue();
            }
        }

        reserve.Clear();
        onlyInMemory = 0;
        failure = null;
        fault.Clear();
    }

    // Without this the next run would send them again. On a full disk, the reserve gives up room for the commit.
    private void RecordSentBeforeStop(Forwarder forwarder, long nowUnixMs)
    {
        do
        {
            failedUnixMs = 0;
            Try(open => open.Record(forwarder, nowUnixMs), nowUnixMs);
        }
        while (file == null && reserve.ReleasePart());
    }

    private void CloseFile()
    {
        file?.Dispose();
        file = null;
    }

    private void Try(Action<HistoryFile> work, long nowUnixMs)
    {
        // A damaged file is set aside by the first try, and the second begins a new one.
        for (int tries = 0; tries < 2 && (file != null || Math.Abs(nowUnixMs - failedUnixMs) >= RetryMs); tries++)
        {
            try
            {
                work(file ??= new HistoryFile(settings, nowUnixMs));
                bytes = file.Bytes;
                if (waiting.Count == 0)
                {
                    failure = null;
                }

                return;
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                Fail(error, nowUnixMs);
            }
        }
    }

    private void Fail(Exception error, long nowUnixMs)
    {
        string cause = Failures.Cause(error);
        if (!Sqlite.IsDamage(error) || !SetAside(cause))
        {
            CloseFile();
            failedUnixMs = nowUnixMs;
            if (failure == null)
            {
                failingSinceMs = settings.SteadyMs();
            }

            failure = $"The history cannot be written to {settings.Path}: {cause}. "
                + "Check the disk's space and the folder's permissions. "
                + $"Meanwhile up to {MostWaiting} messages wait.";
            fault.Raise(failure);
        }
    }

    private bool SetAside(string cause)
    {
        try
        {
            string aside = Sqlite.SetAside(settings.Path);
            CloseFile();
            damageNotice = $"The history was unreadable: {cause}. "
                + $"It is set aside as {aside}, and a new one has begun.";
            log.Say(damageNotice);
            return true;
        }
        catch (Exception error) when (Failures.IsFileError(error))
        {
            return false;
        }
    }
}
