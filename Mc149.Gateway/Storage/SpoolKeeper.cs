using Mc149.Gateway.Diagnostics;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Storage;

/// <summary>Looks after the spool's file: it exists only while it holds something, and none of its faults escapes.</summary>
internal sealed class SpoolKeeper(string path, long maxBytes, HostAlarms alarms) : IDisposable
{
    private Spool? spool;
    private long count;
    private long dropped;

    public bool HasFile => File.Exists(path);

    public long Count => Volatile.Read(ref count);

    public long Dropped => Volatile.Read(ref dropped);

    /// <summary>Opens what an earlier run left. False if it cannot be reached for now.</summary>
    public bool Resume() => !HasFile || Try(_ => { });

    public bool Append(byte[][] payloads)
    {
        bool stored = Try(open => open.Append(payloads)) || (spool == null && !HasFile && Try(open => open.Append(payloads)));
        if (stored)
        {
            alarms.Clear(Alarms.SpoolUnwritable);
            Try(open => Drop(open.Trim()));
        }

        return stored;
    }

    public (List<byte[]> Payloads, long EndId) Oldest(int most)
    {
        (List<byte[]>, long) oldest = ([], 0);
        Try(open => oldest = open.Oldest(most));
        return oldest;
    }

    public void MarkDelivered(long endId)
    {
        spool?.MarkDelivered(endId);
        Volatile.Write(ref count, spool?.Count ?? 0);
    }

    /// <summary>Deletes what was delivered, and the file if that is all.</summary>
    public void Tidy()
    {
        if (spool != null)
        {
            Try(open =>
            {
                if (open.Count > 0)
                {
                    open.DeleteDelivered();
                    return;
                }

                Dispose();
                File.Delete(path + "-wal");
                File.Delete(path);
            });
        }
    }

    public void Drop(long positions)
    {
        if (positions > 0)
        {
            Interlocked.Add(ref dropped, positions);
            alarms.Raise(Alarms.SpoolFull, "the backlog is full, so its oldest positions are being dropped. Raise spool-size or interval.");
        }
    }

    public void Dispose()
    {
        spool?.Dispose();
        spool = null;
    }

    private bool Try(Action<Spool> work)
    {
        try
        {
            work(spool ??= new Spool(path, maxBytes));
            return true;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            if (!Spool.IsDamage(failure) || !SetAside(failure.Message))
            {
                alarms.Raise(Alarms.SpoolUnwritable, $"cannot use {path}: {failure.GetBaseException().Message.Split('\n')[0].TrimEnd('.')}. Check the state folder's space and permissions.");
            }

            return false;
        }
        finally
        {
            Volatile.Write(ref count, spool?.Count ?? 0);
        }
    }

    private bool SetAside(string cause)
    {
        Interlocked.Add(ref dropped, spool?.Count ?? 0);
        Dispose();
        try
        {
            string aside = DurableFile.SetAside(path);
            if (File.Exists(path + "-wal"))
            {
                File.Move(path + "-wal", aside + "-wal", overwrite: true);
            }

            alarms.Raise(Alarms.SpoolCorrupt, $"cannot read {path}: {cause.TrimEnd('.')}. It is kept as {aside}, and a new spool takes its place.");
            return true;
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            return false;
        }
    }
}
