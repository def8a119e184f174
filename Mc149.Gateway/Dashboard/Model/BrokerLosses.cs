namespace Mc149.Gateway.Dashboard.Model;

/// <summary>
/// What the broker has lost of the dashboard's messages, or may lose, for the page, the log and the metrics.
/// </summary>
internal sealed class BrokerLosses
{
    private const long NoticeLastsMs = 3_600_000;
    private const string Remedy =
        "Give the broker persistence and a long queue; the manual's page on history says how.";

    // The dashboard's work comes round every second.
    private const long StallMs = 3000;

    // For the broker's queue to drain, and the gap behind it to show.
    private const long DoubtLastsMs = 30_000;

    // Gateways stall one at a time, but a broker drops for all at once.
    private const int GatewaysWithGaps = 3;
    private const long TogetherMs = 2000;

    private readonly Dictionary<string, long> gapMsById = [];
    private long? turnMs;
    private long? stalledMs;
    private long? sessionLostMs;
    private long? holeMs;
    private long openHoles;

    public long Sessions { get; private set; }

    /// <summary>Each gateway's count apart.</summary>
    public long Holes { get; private set; }

    /// <summary>For how long the broker keeps the session, if that is less than was asked.</summary>
    public long? ShortSessionSeconds { get; set; }

    public void NoteSessionLost(long nowMs)
    {
        Sessions++;
        sessionLostMs = nowMs;
    }

    /// <summary>Call after each batch of messages, and at least every second. A long pause is a stall.</summary>
    public void NoteTurn(long nowMs)
    {
        if (nowMs - turnMs > StallMs)
        {
            stalledMs = nowMs;
        }

        turnMs = nowMs;
    }

    /// <summary>Notes a gap in a gateway's positions. True if anything else suggests that the broker made it.</summary>
    public bool IsGapInDoubt(string id, long nowMs)
    {
        foreach ((string earlier, _) in gapMsById.Where(gap => nowMs - gap.Value > TogetherMs))
        {
            gapMsById.Remove(earlier);
        }

        gapMsById[id] = nowMs;
        return nowMs - turnMs > StallMs || nowMs - stalledMs < DoubtLastsMs || gapMsById.Count >= GatewaysWithGaps;
    }

    public void NoteHole(long nowMs)
    {
        Holes++;
        openHoles++;
        holeMs = nowMs;
    }

    public void NoteHoleFilled() => openHoles--;

    public string? Notice(long nowMs)
    {
        if (nowMs - sessionLostMs < NoticeLastsMs)
        {
            return "The broker has lost the dashboard's session, so the history may have a hole. " + Remedy;
        }

        if (nowMs - holeMs < NoticeLastsMs && openHoles > 0)
        {
            return "The broker has dropped messages from the dashboard's queue, so the history has a hole. "
                + Remedy + " A backup that was restored, or a stop on a full disk, leaves such a hole too.";
        }

        return ShortSessionSeconds is { } seconds
            ? $"The broker keeps the dashboard's session for only {seconds} s. "
            + "A longer stop leaves a hole in the history."
            : null;
    }
}
