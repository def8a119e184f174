namespace Mc149.Gateway.Rtk;

/// <summary>Says why a rover has no solution, once that has lasted long enough to be a fault.</summary>
/// <param name="source">Of the corrections.</param>
/// <param name="startMs">When the rover began, on the steady clock.</param>
internal sealed class RoverFaults(CorrectionSource source, long startMs)
{
    // A solution that the module's own fix contradicts for so long is no passing reflection.
    private const long ContradictedMs = 10_000;

    // RTKLIB never recovers if the base's phases jump unmarked, as when a caster changes to a spare receiver.
    private const long DivergedMs = 4000;
    private const long FreshStartEveryMs = 60_000;

    // A fresh module needs half a minute for its ephemerides.
    private const long FirstSolutionMs = 60_000;

    // A solver that starts anew may have to wait for the base's place.
    private const long NextSolutionMs = 15_000;

    // RTKLIB takes the count of leap seconds from the host's date.
    private const long LastLeapUnixMs = 1_483_228_800_000;

    private long? contradictedSinceMs;
    private long? strayedSinceMs;
    private long? unsolvedSinceMs;
    private long? freshStartMs;
    private bool hasSolved;
    private (string Words, long AtMs)? lastCause;

    /// <summary>An epoch has gone to the solver.</summary>
    public void NoteFed(long nowMs) => unsolvedSinceMs ??= nowMs;

    /// <summary>An epoch has not, so no solution is owed.</summary>
    public void NoteUnfed() => unsolvedSinceMs = null;

    public void NoteSolved()
    {
        unsolvedSinceMs = null;
        lastCause = null;
        hasSolved = true;
    }

    /// <summary>Takes the <see cref="SolutionJudge"/>'s verdicts on the latest solution.</summary>
    public void NoteVerdict(bool isContradicted, bool hasStrayed, long nowMs)
    {
        if (isContradicted)
        {
            contradictedSinceMs ??= nowMs;
        }
        else
        {
            contradictedSinceMs = null;
        }

        if (hasStrayed)
        {
            strayedSinceMs ??= nowMs;
        }
        else
        {
            strayedSinceMs = null;
        }
    }

    /// <summary>Whether the solver should now begin anew, in case the fault is its own.</summary>
    public bool TakeFreshStart(long nowMs)
    {
        bool hasDiverged = nowMs - strayedSinceMs >= DivergedMs;
        if (!hasDiverged || nowMs - freshStartMs < FreshStartEveryMs)
        {
            return false;
        }

        freshStartMs = nowMs;
        return true;
    }

    /// <summary>Null if there is no fault. One that has ended is kept until a solution comes or is overdue.</summary>
    /// <param name="status">Of the base.</param>
    /// <param name="linkProblem">See <see cref="BaseInbox.Problem"/>.</param>
    /// <param name="nowMs">The steady clock.</param>
    /// <param name="nowUnixMs">The host's clock.</param>
    public string? Cause(BaseStatus status, string? linkProblem, long nowMs, long nowUnixMs)
    {
        if (PresentCause(status, linkProblem, nowMs, nowUnixMs) is { } words)
        {
            lastCause = (words, nowMs);
        }

        return nowMs - lastCause?.AtMs < NextSolutionMs ? lastCause?.Words : null;
    }

    private string? PresentCause(BaseStatus status, string? linkProblem, long nowMs, long nowUnixMs)
    {
        if (nowUnixMs < LastLeapUnixMs)
        {
            return "this host's clock is before 2017, so RTKLIB would misdate the corrections. Let chrony set it.";
        }

        if (status.IsQuiet && linkProblem != null)
        {
            return $"{linkProblem} It is tried again.";
        }

        if (status.Fault is { } fault)
        {
            bool hasHadTime = status.IsTooFar || nowMs - startMs > BaseStatus.OldestMs;
            return hasHadTime ? fault + HintFor(status) : null;
        }

        if (nowMs - contradictedSinceMs >= ContradictedMs)
        {
            return "the solutions lie far from the module's own fixes, and are withheld. "
                + "Check the base's place and height.";
        }

        return nowMs - unsolvedSinceMs >= (hasSolved ? NextSolutionMs : FirstSolutionMs)
            ? "corrections arrive, but RTKLIB finds no solution. If no-ranges is up, that is the cause. "
                + "Else check that both ends use the same constellation, and see the same sky on L1."
            : null;
    }

    private string HintFor(BaseStatus status) => status.IsQuiet && source is FleetBase fleet
        ? $" Check that the base has rtcm-topic and no alarm, and that this gateway may read {fleet.Topic}."
        : "";
}
