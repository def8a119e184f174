namespace Mc149.Gateway.Broker.Delivery;

/// <summary>
/// The backlog is sent in passes. A position that keeps failing is left for the next pass, so that it blocks nothing.
/// A few such positions are given up only if they fail pass after pass while nothing else does, and a probe (a position
/// that was accepted before) still gets through on the same topic.
/// </summary>
internal sealed class BacklogPasses
{
    public const int TriesPerPass = 3;
    public const int MostGivenUp = 10;

    private const int ProofsNeeded = 4;
    private const long FirstGapMs = 1000;
    private const long LongestGapMs = 15_000;

    private long leftovers;
    private long lastLeftRowId;
    private long earlierLastLeftRowId;
    private int proofs;
    private long gapMs;
    private long? nextPassMs;
    private bool wantsProbe;
    private bool isProbeAccepted;

    private bool IsLikeTheLast => lastLeftRowId == earlierLastLeftRowId;

    /// <summary>True once between two passes, if a probe should be sent.</summary>
    public bool TakeProbeRequest()
    {
        bool wanted = wantsProbe;
        wantsProbe = false;
        return wanted;
    }

    public void NoteProbeAccepted() => isProbeAccepted = true;

    public void NoteOtherFailure()
    {
        proofs = 0;
        isProbeAccepted = false;
    }

    /// <summary>Takes a position that has used up its tries. False if it should be given up.</summary>
    public bool Leave(long rowId)
    {
        if (proofs >= ProofsNeeded && rowId > 0 && rowId <= earlierLastLeftRowId)
        {
            return false;
        }

        leftovers++;
        lastLeftRowId = Math.Max(lastLeftRowId, rowId);
        return true;
    }

    /// <summary>Call while nothing is left to try. True when it is time to start again.</summary>
    public bool StartsNext(long nowMs)
    {
        if (leftovers == 0)
        {
            return false;
        }

        if (nextPassMs == null)
        {
            gapMs = IsLikeTheLast ? Math.Clamp(2 * gapMs, FirstGapMs, LongestGapMs) : FirstGapMs;
            nextPassMs = nowMs + gapMs;
            wantsProbe = IsLikeTheLast && leftovers <= MostGivenUp;
        }

        if (nowMs < nextPassMs)
        {
            return false;
        }

        proofs = IsLikeTheLast && leftovers <= MostGivenUp && isProbeAccepted ? proofs + 1 : 0;
        earlierLastLeftRowId = lastLeftRowId;
        lastLeftRowId = 0;
        leftovers = 0;
        nextPassMs = null;
        isProbeAccepted = false;
        return true;
    }
}
