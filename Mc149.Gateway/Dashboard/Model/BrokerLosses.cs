namespace Mc149.Gateway.Dashboard.Model;

/// <summary>
/// What the broker has lost of the dashboard's messages, or may lose, for the page, the log and the metrics.
/// </summary>
internal sealed class BrokerLosses
{
    private const long NoticeLastsMs = 3_600_000;
    private const string Remedy =
        "Give the broker persistence and a long queue; the manual's page on history says how.";

    private long? sessionLostMs;
    private long? holeMs;
    private long openHoles;

    public long Sessions { get; private set; }

    /// <summary>Each gateway's count apart.</summary>
    public long Holes { get; private set; }

    /// <summary>For how long the broker keeps the session, if that is less than was asked.</summary>
    public long? ShortSessionSeconds { get; set; }

    public void NoteSessionLost(long nowMs) => (Sessions, sessionLostMs) = (Sessions + 1, nowMs);

    public void NoteHole(long nowMs) => (Holes, openHoles, holeMs) = (Holes + 1, openHoles + 1, nowMs);

    public void NoteHoleFilled() => openHoles--;

    public string? Notice(long nowMs)
    {
        if (nowMs - sessionLostMs < NoticeLastsMs)
        {
            return "The broker has lost the dashboard's session, so the history may have a hole. " + Remedy;
        }

        if (nowMs - holeMs < NoticeLastsMs && openHoles > 0)
        {
            return "The broker has dropped messages from the dashboard's queue, so the history has a hole. " + Remedy;
        }

        return ShortSessionSeconds is { } seconds
            ? $"The broker keeps the dashboard's session for only {seconds} s. "
            + "A longer stop leaves a hole in the history."
            : null;
    }
}
