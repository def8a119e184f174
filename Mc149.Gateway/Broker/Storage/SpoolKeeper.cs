using Mc149.Gateway.Broker.Delivery;

namespace Mc149.Gateway.Broker.Storage;

/// <summary>Manages a spool's file, which is deleted once it is empty. Its faults become alarms.</summary>
internal sealed class SpoolKeeper(string path, long maxBytes, HostAlarms alarms) : IDisposable
{
    // A full or read-only disk may refuse even to delete.
    private readonly HashSet<long> undeleted = [];
    private Spool? spool;
    private long lastId;
    private (long Rows, long ThroughId) trimmed;
    private long damagedRows;

    public bool HasFile => File.Exists(path) || File.Exists(SpoolTally.PathBeside(path));

    /// <summary>Whether the disk has failed, and has not been seen to work since.</summary>
    public bool IsFailing { get; private set; }

    public string Folder => Path.GetDirectoryName(path)!;

    private long Rows => Math.Max(0, (spool?.Tally.Count ?? 0) - undeleted.Count);

    public DiskResult Do(DiskJob job)
    {
        undeleted.UnionWith(job.Release);
        long firstStoredId = job.Store.Length > 0 ? Store(job.Store) : 0;
        if (undeleted.Count > 0)
        {
            Try(open => Write(open, []));
        }

        SpoolRow[]? read = [];
        if ((spool != null || HasFile) && !Try(open => read = Read(open, job)))
        {
            read = null;
        }

        if (spool != null && Rows == 0 && (!job.KeepsFile || undeleted.Count > 0))
        {
            Try(_ => Remove());
        }

        var result = new DiskResult
        {
            FirstStoredId = firstStoredId,
            Read = read,
            Rows = Rows,
            LastId = lastId,
            LostRows = trimmed.Rows,
            LostThroughId = trimmed.ThroughId,
            DamagedRows = damagedRows,
        };
        trimmed = default;
        damagedRows = 0;
        return result;
    }

    /// <summary>Tries the disk with a write, and raises or ends the alarm.</summary>
    public void Recheck()
    {
        if (Writability.Probe(Folder) is { } problem)
        {
            if (!IsFailing)
            {
                Fail(problem);
            }

            return;
        }

        if (spool is { IsReadOnly: true })
        {
            Dispose();
        }

        if (!HasFile || Try(open => Write(open, [])))
        {
            Recover();
        }
    }

    public void Dispose()
    {
        spool?.Dispose();
        spool = null;
    }

    private long Store(byte[][] payloads)
    {
        if (!Try(open => Write(open, payloads)))
        {
            return 0;
        }

        long firstId = lastId - payloads.Length + 1;
        Recover();
        Try(open => trimmed = open.Trim(maxBytes));
        return firstId;
    }

    private void Write(Spool open, byte[][] payloads)
    {
        open.Write(undeleted, payloads.Select((payload, i) => new SpoolRow(lastId + 1 + i, payload)));
        undeleted.Clear();
    }

    private SpoolRow[] Read(Spool open, DiskJob job) =>
        [.. open.After(job.ReadAfterId).Where(row => !undeleted.Contains(row.Id)).Take(job.ReadCount)];

    private void Remove()
    {
        File.Delete(SpoolTally.PathBeside(path));
        File.Delete(path);
        Dispose();
        undeleted.Clear();
        File.Delete(path + "-wal");
    }

    private Spool Open()
    {
        SpoolTally? expected = SpoolTally.ReadBeside(path);
        try
        {
            return new Spool(path, isReadOnly: false, expected);
        }
        catch (Exception failure) when (!Sqlite.IsDamage(failure) && File.Exists(path) && new FileInfo(path).Length > 0)
        {
            var readable = new Spool(path, isReadOnly: true, expected);
            Fail(failure);
            return readable;
        }
    }

    // After damage, the work is done once more on what was salvaged.
    private bool Try(Action<Spool> work, bool salvages = true)
    {
        try
        {
            spool ??= Open();
            lastId = Math.Max(lastId, spool.Tally.LastId);
            work(spool);
            lastId = Math.Max(lastId, spool?.Tally.LastId ?? 0);
            return true;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            if (salvages && Sqlite.IsDamage(failure))
            {
                return Salvage(Failures.Cause(failure)) && Try(work, salvages: false);
            }

            Fail(failure);
            return false;
        }
    }

    private bool Salvage(string cause)
    {
        SpoolTally? tally = spool?.Tally;
        spool?.Abandon();
        spool = null;
        try
        {
            tally ??= SpoolTally.ReadBeside(path);
            string aside = File.Exists(path) ? Sqlite.SetAside(path) : path + ".missing";
            spool = new Spool(path);
            spool.Write([], SpoolSalvage.Rows(aside, tally));

            // Which ids were free is not known, so each that is missing counts.
            SpoolTally found = spool.Tally;
            SpoolTally had = tally ?? found with { Count = long.MaxValue };
            long lost = had.LastId == 0
                ? 0
                : Math.Clamp(Math.Max(had.LastId, found.LastId) - had.FirstId + 1 - found.Count, 0, had.Count);
            damagedRows += lost;
            lastId = Math.Max(lastId, had.LastId);
            alarms.Raise(
                Alarm.SpoolCorrupt,
                $"{path} is damaged: {cause}. {found.Count} messages are saved from it and {lost} lost. "
                + $"It is kept as {aside}.");
            return true;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            Dispose();
            Fail(failure);
            return false;
        }
    }

    private void Fail(Exception failure) =>
        Fail($"cannot use {path}: {Failures.Cause(failure)}. Check the state folder's space and permissions.");

    private void Fail(string cause)
    {
        IsFailing = true;
        alarms.Raise(Alarm.SpoolUnwritable, cause, source: this);
    }

    private void Recover()
    {
        IsFailing = false;
        alarms.Clear(Alarm.SpoolUnwritable, source: this);
    }
}
