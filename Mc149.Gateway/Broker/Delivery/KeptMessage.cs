namespace Mc149.Gateway.Broker.Delivery;

internal enum DeliveryStage
{
    /// <summary>New, and waits in a batch.</summary>
    Held,

    /// <summary>New: in line for its own topic, or in flight there.</summary>
    Live,

    /// <summary>Waits for its turn in the backlog.</summary>
    Ready,

    /// <summary>In flight from the backlog.</summary>
    Resent,

    /// <summary>Waits for the backlog's next pass.</summary>
    Parked,

    /// <summary>Delivered, dropped, or left to its row on disk.</summary>
    Gone,
}

/// <summary>A message of a stored stream, as the <see cref="DeliveryLedger"/> holds it in memory.</summary>
internal sealed class KeptMessage(StoredStream stream, string topic, byte[] payload)
    : Message(MessageKind.Kept, topic, payload)
{
    public StoredStream Stream => stream;

    public bool IsPosition => ReferenceEquals(stream, StoredStream.Positions);

    /// <summary>
    /// Called when it is delivered, in the spool, or counted as dropped. It must not wait, or call the dispatcher.
    /// </summary>
    public Action? OnSafe { get; set; }

    /// <summary>Whether the saved state has it too, so that a power cut cannot lose it.</summary>
    public bool IsInState { get; set; }

    public DeliveryStage Stage { get; set; } = DeliveryStage.Gone;

    /// <summary>Its row in the spool, or 0.</summary>
    public long RowId { get; set; }

    /// <summary>Counts those of its stream in this run.</summary>
    public long Serial { get; init; }

    /// <summary>Its place among those that have no row.</summary>
    public LinkedListNode<KeptMessage>? UnsavedNode { get; set; }

    /// <summary>Whether it followed the last retained position by under a second.</summary>
    public bool IsHasty { get; set; }

    public bool IsSaved => RowId != 0;

    /// <summary>Oldest first: rows, then what is not yet saved.</summary>
    public static Comparer<KeptMessage> ByAge { get; } =
        Comparer<KeptMessage>.Create((a, b) => a.Rank.CompareTo(b.Rank));

    private long Rank => IsSaved ? RowId : (long.MaxValue / 2) + Serial;
}
