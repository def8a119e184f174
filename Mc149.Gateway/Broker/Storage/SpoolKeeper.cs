using Mc149.Gateway.Broker.Delivery;

namespace Mc149.Gateway.Broker.Storage;

/// <summary>Manages the spool's file, which exists only while it holds something. Its faults become alarms.</summary>
internal sealed class SpoolKeeper(string path, long maxBytes, HostAlarms alarms) : IDisposable
{
    // A full disk may refuse even to delete.
    private readonly HashSet<long> undeleted = [];
    private Spool? spool;
    private long lastId;
    private long lostRows;
    private long lostThroughId;
    private bool refusesRows;

    public bool HasFile => File.Exists(path);

    private long Rows => (spool?.Count ?? 0) - undeleted.Count;

    public DiskResult Do(DiskJob job)
    {
        lostRows = 0;
        undeleted.UnionWith(job.Release);
        long firstStoredId = job.Store.Length > 0 ? Store(job.Store) : 0;
        if (undeleted.Count > 0 && Rows > 0)
        {
            Try(open => Write(open, []));
        }

        SpoolRow[]? read = [];
        if ((spool != null || HasFile) && !Try(open => read = Read(open, job)))
        {
            read = HasFile ? null : [];
        }

        if (spool != null && Rows <= 0)
        {
            Try(_ => Remove());
        }

        if (read != null && !refusesRows)
        {
            alarms.Clear(Alarm.SpoolUnwritable);
        }

        return new DiskResult
        {
            FirstStoredId = firstStoredId,
            Read = read,
            Rows = Rows,
            LastId = lastId,
            LostRows = lostRows,
            LostThroughId = lostThroughId,
        };
    }

    public void Dispose()
    {
        spool?.Dispose();
        spool = null;
    }

    private long Store(byte[][] payloads)
    {
        void Append(Spool open) => Write(open, payloads);

        // A damaged file has been set aside by the first try.
        refusesRows = !Try(Append) && !(spool == null && !HasFile && Try(Append));
        if (refusesRows)
        {
            return 0;
        }

        long firstId = lastId - payloads.Length + 1;
        Try(open => NoteLost(open.Trim()));
        return firstId;
    }

    private void Write(Spool open, byte[][] payloads)
    {
        open.Write(undeleted, payloads);
        undeleted.Clear();
    }

    private SpoolRow[] Read(Spool open, DiskJob job) =>
        [.. open.After(job.ReadAfterId).Where(row => !undeleted.Contains(row.Id)).Take(job.ReadCount)];

    private void Remove()
    {
        Dispose();
        undeleted.Clear();
        File.Delete(path + "-wal");
        File.Delete(path);
    }

    private void NoteLost((long Rows, long ThroughId) lost)
    {
        lostRows += lost.Rows;
        lostThroughId = Math.Max(lostThroughId, lost.ThroughId);
    }

    private bool Try(Action<Spool> work)
    {
        try
        {
            Spool open = spool ??= new Spool(path, maxBytes, idsAfter: lastId);
            lastId = open.LastId;
            work(open);
            lastId = open.LastId;
            return true;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            if (!Sqlite.IsDamage(failure) || !SetAside(failure.Message))
            {
                string cause = Failures.Cause(failure);
                alarms.Raise(
                    Alarm.SpoolUnwritable,
                    $"cannot use {path}: {cause}. Check the state folder's space and permissions.");
            }

            return false;
        }
    }

    private bool SetAside(string cause)
    {
        try
        {
            string aside = Sqlite.SetAside(path);
            NoteLost((Rows, lastId));
            undeleted.Clear();
            Dispose();
            alarms.Raise(
                Alarm.SpoolCorrupt,
                $"cannot read {path}: {cause.TrimEnd('.')}. It is kept as {aside}, and a new spool takes its place.");
            return true;
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            return false;
        }
    }
}
