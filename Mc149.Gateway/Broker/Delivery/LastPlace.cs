namespace Mc149.Gateway.Broker.Delivery;

/// <summary>Sees that the broker retains the last known place, also if it forgot it or never got it live.</summary>
internal sealed class LastPlace(string topic)
{
    // Long enough for a new position to take the retained place by itself.
    private const long WaitMs = 2500;

    private KeptMessage? place;
    private bool isRetained;
    private long dueMs;

    public void Moved(KeptMessage entry) => (place, isRetained, dueMs) = (entry, false, entry.BornMs + WaitMs);

    public void Connected(long nowMs) => (isRetained, dueMs) = (false, nowMs + WaitMs);

    public void NoteAcceptedLive(KeptMessage entry) => isRetained |= entry == place;

    /// <summary>The message that restores it, when one is due.</summary>
    public Message? Restore(long nowMs)
    {
        if (isRetained || nowMs < dueMs || place == null || place.Stage == DeliveryStage.Live)
        {
            return null;
        }

        isRetained = true;
        return new Message(MessageKind.State, topic, place.Payload) { Retain = true };
    }
}
