namespace Mc149.Gateway.Tests.Delivery.Simulation;

/// <summary>Knows what became of every position, apart from what the gateway believes.</summary>
internal sealed class Audit
{
    private const long LongestOkSilenceMs = 30_000;
    private const long LongestOkStandstillMs = 60_000;
    private const long CrashLossMs = 2000;

    // What the gateway still owes, with the time of its birth and that by which it is to be sent.
    private readonly Dictionary<long, (long BornMs, long DueMs)> owed = [];

    // What it may have dropped, and must then have counted.
    private readonly HashSet<long> droppable = [];
    private readonly HashSet<long> poison = [];
    private long oldestOwed;
    private long arrivalMs;
    private long backlogMovedMs;

    public long Born { get; private set; }

    public long Duplicates { get; private set; }

    public long LostInCrashes { get; private set; }

    public int Owed => owed.Count;

    /// <summary>Lost with the spool's rows, or never taken by the broker.</summary>
    public int Missing => droppable.Count + poison.Count;

    public static long NumberOf(byte[] payload) => BitConverter.ToInt64(payload);

    public static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new InvalidOperationException(otherwise);
        }
    }

    public byte[] Bear(bool isPoison, long nowMs, int maxDelayMs)
    {
        byte[] payload = new byte[170 + (Born * 7 % 11)];
        BitConverter.TryWriteBytes(payload, Born);
        _ = isPoison ? poison.Add(Born) : owed.TryAdd(Born, (nowMs, nowMs + maxDelayMs));
        Born++;
        return payload;
    }

    public void Received(long number, bool fromBacklog, long nowMs)
    {
        Duplicates += owed.Remove(number) || droppable.Remove(number) || poison.Remove(number) ? 0 : 1;
        NoteProgress(fromBacklog, nowMs);
    }

    /// <summary>An answer that has waited behind a large message counts too: the next positions follow it.</summary>
    public void NoteProgress(bool fromBacklog, long nowMs)
    {
        arrivalMs = nowMs;
        if (fromBacklog)
        {
            backlogMovedMs = nowMs;
        }
    }

    public void LostFromDisk(byte[] payload)
    {
        if (owed.Remove(NumberOf(payload)))
        {
            droppable.Add(NumberOf(payload));
        }
    }

    /// <summary>Writes off what was only in memory. Gives the age of the oldest such position.</summary>
    public long Crashed(IEnumerable<byte[]> saved, long nowMs)
    {
        long[] lost = [.. owed.Keys.Except(saved.Select(NumberOf))];
        long oldestMs = lost.Length == 0 ? 0 : nowMs - lost.Min(number => owed[number].BornMs);
        Array.ForEach(lost, number => owed.Remove(number));
        LostInCrashes += lost.Length;
        arrivalMs = backlogMovedMs = nowMs;

        // The counter of drops starts afresh.
        droppable.Clear();
        poison.Clear();
        return oldestMs;
    }

    public static void CheckCrash(long oldestLostMs, bool wasOrderly)
    {
        long allowedMs = wasOrderly ? 0 : CrashLossMs;
        Require(oldestLostMs <= allowedMs, $"a stop lost a position that was {oldestLostMs} ms old");
    }

    public void Check(long kept, long dropped, bool isOk, long nowMs)
    {
        if (Owed > kept || Owed + Missing > kept + dropped)
        {
            throw new InvalidOperationException(
                $"{Owed} are owed and {Missing} missing, but {kept} are kept and {dropped} dropped");
        }

        while (oldestOwed < Born && !owed.ContainsKey(oldestOwed))
        {
            oldestOwed++;
        }

        if (!isOk)
        {
            backlogMovedMs = nowMs;
        }

        if (isOk && Owed > 0)
        {
            long dueMs = owed[oldestOwed].DueMs;
            long silenceMs = nowMs - Math.Max(dueMs, arrivalMs);
            long standstillMs = nowMs - Math.Max(dueMs, backlogMovedMs);
            Require(silenceMs <= LongestOkSilenceMs, "the state is ok, but nothing gets through");
            Require(standstillMs <= LongestOkStandstillMs, "the state is ok, but the backlog is stuck");
        }
    }
}
