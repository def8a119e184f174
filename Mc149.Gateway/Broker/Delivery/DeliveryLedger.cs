namespace Mc149.Gateway.Broker.Delivery;

/// <summary>
/// Accounts for every message of one stream until the broker has it. Each is in memory, in a row of the spool, or in
/// both. Saving is apart from sending: a message can be saved in flight, and its row released by the answer.
/// </summary>
internal sealed class DeliveryLedger(
    StoredStream stream, string backlogTopic, int readAhead, bool hasSpool, Action<DiskJob> startJob)
{
    /// <summary>With a tick's delay and the card's own time, this keeps a crash's loss under two seconds.</summary>
    public const long SaveAfterMs = 1200;

    // Events that the saved state holds share one write to the spool. More of them would make each save larger.
    private const long InStateForMs = 600_000;
    private const int MostInState = 8;

    private const int MostUnsaved = 20_000;
    private const long DiskRetryMs = 5000;
    private const long ReleaseEveryMs = 1000;

    private readonly LinkedList<KeptMessage> unsaved = new();
    private readonly Dictionary<long, KeptMessage> saved = [];
    private readonly SortedSet<KeptMessage> ready = new(KeptMessage.ByAge);

    // Rows that are done with, of which the disk has not yet been told.
    private readonly HashSet<long> released = [];
    private readonly long[] atStage = new long[(int)DeliveryStage.Gone + 1];
    private (DiskJob Job, KeptMessage[] Storing)? running;
    private long serial;
    private long rows;
    private long readThroughId;
    private long lastRowId = hasSpool ? long.MaxValue : 0;
    private long storeDueMs;
    private long readDueMs;
    private long releaseDueMs;
    private bool cannotRead;
    private bool hasHeld;
    private bool isPaused;
    private bool isClosing;

    /// <summary>All that is neither delivered nor dropped.</summary>
    public long Count => unsaved.Count + rows - released.Count;

    /// <summary>Given up for want of room.</summary>
    public long Overflowed { get; private set; }

    /// <summary>Given up because the broker takes all others, but never these.</summary>
    public long Rejected { get; private set; }

    public long Damaged { get; private set; }

    public long Dropped => Overflowed + Rejected + Damaged;

    public BacklogPasses Passes { get; } = new();

    /// <summary>All that is no longer on its first way to the broker.</summary>
    public long Backlog => Count - Held - atStage[(int)DeliveryStage.Live];

    public long Held => atStage[(int)DeliveryStage.Held];

    public bool HasBacklog => Backlog > 0 || HasUnread;

    public int Unsaved => unsaved.Count;

    public bool IsDiskBusy => running != null;

    /// <summary>The oldest of the backlog, if it is at hand.</summary>
    public KeptMessage? Next => !isPaused && ready.Min is { } oldest && (oldest.IsSaved || !HasUnread || cannotRead)
        ? oldest
        : null;

    private bool HasUnread => readThroughId < lastRowId;

    /// <summary>All but the newest, which are still on their first way to the broker.</summary>
    public long Queued(long nowMs)
    {
        long queued = Count - Held;
        for (var node = unsaved.Last; node != null && nowMs - node.Value.BornMs < SaveAfterMs; node = node.Previous)
        {
            queued -= node.Value.Stage == DeliveryStage.Live ? 1 : 0;
        }

        return queued;
    }

    /// <summary>Takes a message that goes straight into the backlog, which keeps it in order.</summary>
    public void Enqueue(byte[] payload, Action? onSafe, bool isInState, long nowMs)
    {
        KeptMessage entry = AddLive(backlogTopic, payload, retain: false, nowMs);
        entry.OnSafe = onSafe;
        entry.IsInState = isInState;
        Failed(entry, tries: 0);
    }

    /// <summary>Takes a message that is first tried on a topic of its own.</summary>
    public KeptMessage AddLive(string topic, byte[] payload, bool retain, long nowMs)
    {
        var entry = new KeptMessage(stream, topic, payload) { Retain = retain, BornMs = nowMs, Serial = ++serial };
        entry.UnsavedNode = unsaved.AddLast(entry);
        Move(entry, DeliveryStage.Live);
        if (unsaved.Count > MostUnsaved)
        {
            Overflowed++;
            Release(unsaved.First!.Value);
        }

        return entry;
    }

    /// <summary>A new message is to wait in a batch. It is saved like any other that has not arrived.</summary>
    public void Hold(KeptMessage entry)
    {
        hasHeld = true;
        Move(entry, DeliveryStage.Held);
    }

    public void EndHold(KeptMessage entry)
    {
        if (entry.Stage == DeliveryStage.Held)
        {
            Move(entry, DeliveryStage.Live);
        }
    }

    public void Take(KeptMessage entry) => Move(entry, DeliveryStage.Resent);

    public void Delivered(KeptMessage entry)
    {
        if (entry.Stage != DeliveryStage.Gone)
        {
            Release(entry);
        }
    }

    /// <summary>The broker will never take it.</summary>
    public void Reject(KeptMessage entry)
    {
        Rejected += entry.Stage == DeliveryStage.Gone ? 0 : 1;
        Delivered(entry);
    }

    /// <summary>The message joins the backlog, or goes back to it.</summary>
    /// <param name="entry">One that is live, or was taken.</param>
    /// <param name="tries">How many of its tries in this pass the failure uses up.</param>
    public void Failed(KeptMessage entry, int tries)
    {
        if (entry.Stage == DeliveryStage.Live)
        {
            entry.Topic = backlogTopic;
            entry.Retain = false;
            tries = 0;
            Move(entry, DeliveryStage.Resent);
        }

        if (entry.Stage != DeliveryStage.Resent)
        {
            return;
        }

        entry.Failures += tries;
        bool isSpent = entry.Failures >= BacklogPasses.TriesPerPass;
        if (isSpent && !Passes.Leave(entry.RowId))
        {
            Reject(entry);
        }
        else if (entry.IsSaved && (isSpent || entry.RowId > readThroughId))
        {
            Forget(entry);
        }
        else
        {
            Move(entry, isSpent ? DeliveryStage.Parked : DeliveryStage.Ready);
        }
    }

    /// <summary>From now on the backlog stays where it is.</summary>
    public void Pause() => isPaused = true;

    /// <summary>From now on all is saved at once.</summary>
    public void Close()
    {
        isPaused = true;
        isClosing = true;
        storeDueMs = 0;
    }

    /// <summary>Starts whatever work on the disk is due.</summary>
    public void Tick(long nowMs)
    {
        if (running != null)
        {
            return;
        }

        if (!HasUnread && ready.Count + atStage[(int)DeliveryStage.Resent] == 0 && Passes.StartsNext(nowMs))
        {
            StartPass();
        }

        // Once one message is due to be saved, all are: that makes one write to the card every second or two.
        bool stores = nowMs >= storeDueMs && IsSaveDue(nowMs);
        bool reads = HasUnread && saved.Count < readAhead && nowMs >= readDueMs && !isPaused;
        if (stores || reads || (released.Count > 0 && (nowMs >= releaseDueMs || Count == 0 || isClosing)))
        {
            StartJob(stores ? [.. unsaved] : [], reads ? readAhead : 0, nowMs);
        }
    }

    public void Finish(DiskResult result, long nowMs)
    {
        (DiskJob job, KeptMessage[] storing) = running!.Value;
        running = null;
        NoteStored(storing, result.FirstStoredId);
        if (storing.Length > 0 && result.FirstStoredId == 0)
        {
            storeDueMs = nowMs + DiskRetryMs;
        }

        NoteLost(result);
        rows = result.Rows;
        Damaged += result.DamagedRows;
        cannotRead = result.Read == null;
        readDueMs = cannotRead ? nowMs + DiskRetryMs : 0;
        lastRowId = cannotRead ? Math.Max(lastRowId, result.LastId) : result.LastId;
        if (result.DamagedRows > 0)
        {
            readThroughId = 0;
        }
        else if (job.ReadCount > 0 && result.Read is { } read)
        {
            Array.ForEach(read, NoteRead);
            readThroughId = read.Length < job.ReadCount ? lastRowId : read[^1].Id;
        }
    }

    private bool IsSaveDue(long nowMs)
    {
        foreach (KeptMessage entry in unsaved)
        {
            bool mayWait = entry.IsInState && unsaved.Count <= MostInState;
            if (isClosing || nowMs - entry.BornMs >= (mayWait ? InStateForMs : SaveAfterMs))
            {
                return true;
            }

            if (!mayWait)
            {
                // Those after it are younger.
                return false;
            }
        }

        return false;
    }

    private void StartPass()
    {
        readThroughId = 0;
        foreach (KeptMessage entry in unsaved.Where(entry => entry.Stage == DeliveryStage.Parked))
        {
            entry.Failures = 0;
            Move(entry, DeliveryStage.Ready);
        }
    }

    private void StartJob(KeptMessage[] storing, int readCount, long nowMs)
    {
        var job = new DiskJob([.. released], [.. storing.Select(entry => entry.Payload)], readThroughId, readCount)
        {
            KeepsFile = hasHeld && !isClosing,
        };
        rows -= released.Count;
        released.Clear();
        releaseDueMs = nowMs + ReleaseEveryMs;
        running = (job, storing);
        startJob(job);
    }

    private void NoteStored(KeptMessage[] entries, long firstId)
    {
        for (int i = 0; i < entries.Length && firstId != 0; i++)
        {
            KeptMessage entry = entries[i];
            if (entry.Stage == DeliveryStage.Gone)
            {
                released.Add(firstId + i);
            }
            else if (entry.Stage is DeliveryStage.Held or DeliveryStage.Live or DeliveryStage.Resent)
            {
                RemoveFromUnsaved(entry);
                entry.RowId = firstId + i;
                saved[entry.RowId] = entry;
            }
            else
            {
                Forget(entry);
            }
        }
    }

    private void NoteLost(DiskResult result)
    {
        if (result.LostRows + result.DamagedRows == 0)
        {
            return;
        }

        // Any row may be among the damaged, so the spool is read afresh.
        long throughId = result.DamagedRows > 0 ? long.MaxValue : result.LostThroughId;
        long lost = result.LostRows - released.RemoveWhere(id => id <= result.LostThroughId);
        released.RemoveWhere(id => id <= throughId);
        foreach (KeptMessage entry in saved.Values.Where(entry => entry.RowId <= throughId).ToArray())
        {
            if (entry.Stage == DeliveryStage.Ready)
            {
                Forget(entry);
                continue;
            }

            // It is on its way, and may well arrive.
            lost -= entry.RowId <= result.LostThroughId ? 1 : 0;
            saved.Remove(entry.RowId);
            entry.RowId = 0;
            entry.UnsavedNode = unsaved.AddFirst(entry);
        }

        Overflowed += Math.Max(0, lost);
    }

    private void NoteRead(SpoolRow row)
    {
        if (!released.Contains(row.Id) && !saved.ContainsKey(row.Id))
        {
            saved[row.Id] = new KeptMessage(stream, backlogTopic, row.Payload) { RowId = row.Id, Serial = ++serial };
            Move(saved[row.Id], DeliveryStage.Ready);
        }
    }

    private void Move(KeptMessage entry, DeliveryStage stage)
    {
        if (entry.Stage == DeliveryStage.Ready)
        {
            ready.Remove(entry);
        }

        atStage[(int)entry.Stage]--;
        atStage[(int)stage]++;
        entry.Stage = stage;
        if (stage == DeliveryStage.Ready)
        {
            ready.Add(entry);
        }
    }

    private void Release(KeptMessage entry)
    {
        Forget(entry);
        if (entry.IsSaved)
        {
            released.Add(entry.RowId);
        }
    }

    // Takes it out of memory.
    private void Forget(KeptMessage entry)
    {
        Move(entry, DeliveryStage.Gone);
        RemoveFromUnsaved(entry);
        saved.Remove(entry.RowId);
    }

    private void RemoveFromUnsaved(KeptMessage entry)
    {
        if (entry.UnsavedNode != null)
        {
            unsaved.Remove(entry.UnsavedNode);
            entry.UnsavedNode = null;
            entry.OnSafe?.Invoke();
        }
    }
}
