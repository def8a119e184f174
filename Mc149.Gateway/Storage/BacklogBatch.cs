namespace Mc149.Gateway.Storage;

/// <summary>Positions from the backlog that are on their way together. Unless all arrive, all are sent again.</summary>
internal sealed class BacklogBatch(List<byte[]> payloads, Action onDelivered, Action onSettled)
{
    private int unsettled = payloads.Count;
    private volatile bool failed;

    public List<byte[]> Payloads => payloads;

    public bool IsSettled => Volatile.Read(ref unsettled) == 0;

    public void Settle(bool accepted)
    {
        failed |= !accepted;
        if (Interlocked.Decrement(ref unsettled) == 0)
        {
            onSettled();
        }
    }

    /// <summary>Takes a delivered batch out of the backlog. False if it was not delivered.</summary>
    public bool Conclude()
    {
        if (IsSettled && !failed)
        {
            onDelivered();
        }

        return IsSettled && !failed;
    }
}
