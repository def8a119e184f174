namespace Mc149.Gateway.Broker.Delivery;

/// <summary>Work on a spool, done in this order. Releasing cannot fail: what is not deleted is hidden.</summary>
/// <param name="Release">Rows that are no longer needed.</param>
/// <param name="Store">Payloads to append, all or none.</param>
/// <param name="ReadAfterId">Where reading starts.</param>
/// <param name="ReadCount">The most rows to read.</param>
internal sealed record DiskJob(long[] Release, byte[][] Store, long ReadAfterId, int ReadCount)
{
    /// <summary>Whether an empty spool stays. To make it anew each minute would wear the card.</summary>
    public bool KeepsFile { get; init; }
}

internal readonly record struct SpoolRow(long Id, byte[] Payload);

/// <summary>Row ids rise for as long as the process runs.</summary>
internal sealed record DiskResult
{
    /// <summary>The row of the first payload stored, with the others after it; 0 if none was.</summary>
    public long FirstStoredId { get; init; }

    /// <summary>Null if the spool could not be read.</summary>
    public SpoolRow[]? Read { get; init; }

    /// <summary>The rows that it now holds.</summary>
    public long Rows { get; init; }

    /// <summary>No row has a higher id.</summary>
    public long LastId { get; init; }

    /// <summary>Rows given up for want of room: all up to <see cref="LostThroughId"/>.</summary>
    public long LostRows { get; init; }

    public long LostThroughId { get; init; }

    /// <summary>Rows that were lost through damage, wherever they stood.</summary>
    public long DamagedRows { get; init; }
}
