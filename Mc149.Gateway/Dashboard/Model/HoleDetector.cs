namespace Mc149.Gateway.Dashboard.Model;

/// <summary>A stretch of a gateway's positions that never reached the dashboard, between two that did.</summary>
internal readonly record struct Hole(long FromUnixMs, long ToUnixMs);

/// <summary>
/// Finds where the broker has lost one gateway's positions: a gap that neither its pace nor its own word explains.
/// A gateway that stalls leaves such a gap too, so there must also be a sign that the broker's queue was in use.
/// </summary>
internal sealed class HoleDetector
{
    private const long SlackMs = 5000;
    private const long RestingMs = 900_000;

    private HealthReport? health;
    private long? lastUnixMs;
    private long? lastStepMs;
    private long longestPaceMs;
    private long? uptimeSeconds;
    private bool isExplained;
    private bool hasLostMessages;
    private bool wasAbsent;
    private long filledToUnixMs;

    /// <summary>The latest, until a backlog has filled it.</summary>
    public Hole? Open { get; private set; }

    private long PaceMs => health?.ToleranceMetres > 0 ? RestingMs : (long)(1000 * (health?.IntervalSeconds ?? 0));

    /// <summary>The last position that an earlier run of the dashboard stored.</summary>
    public void Resume(long? unixMs)
    {
        lastUnixMs = unixMs;
        NoteAbsence();
    }

    /// <summary>The dashboard is away from the broker, which must queue what comes meanwhile.</summary>
    public void NoteAbsence() => wasAbsent = true;

    public void NoteSessionLost() => hasLostMessages = true;

    /// <summary>The gateway has lost or found the broker, so what is missing is in its backlog or never was.</summary>
    public void NoteStatus()
    {
        isExplained = true;
        uptimeSeconds = null;
    }

    public void Take(HealthReport next, bool isRetained)
    {
        bool isSameRun = next.Run == health?.Run;
        hasLostMessages |= isSameRun && next.UptimeSeconds - uptimeSeconds > 3 * health?.PeriodSeconds;
        if (!isRetained)
        {
            uptimeSeconds = next.UptimeSeconds;
        }

        isExplained |= next.State == "down" || next.Queued > 0 || next.Alarms.Contains("frozen")
            || (!isSameRun && health != null);
        health = next;
        longestPaceMs = Math.Max(longestPaceMs, PaceMs);
    }

    /// <summary>Takes each position in the order of its publishing. Gives the hole before it, if any.</summary>
    /// <param name="position">The next.</param>
    /// <param name="wasKept">Whether it has waited in the broker for the dashboard's return.</param>
    /// <param name="isBrokerInDoubt">Asked at each gap: whether the broker may have dropped live messages.</param>
    public Hole? Take(PositionReport position, bool wasKept, Func<bool> isBrokerInDoubt)
    {
        long? unixMs = position.MayHaveFalseTime ? null : position.UnixMs;
        if (unixMs <= lastUnixMs)
        {
            return null;
        }

        long? stepMs = unixMs - lastUnixMs;
        bool isHole = IsGap(stepMs) && (wasAbsent || wasKept || isBrokerInDoubt());
        if (isHole)
        {
            Open = new Hole(lastUnixMs!.Value, unixMs!.Value);
            filledToUnixMs = lastUnixMs.Value;
        }
        else
        {
            lastStepMs = stepMs;
        }

        lastUnixMs = unixMs;
        longestPaceMs = PaceMs;
        isExplained = false;
        hasLostMessages = false;
        wasAbsent = wasKept;
        return isHole ? Open : null;
    }

    /// <summary>Takes a position of the backlog. Gives the hole that it has finished filling, if any.</summary>
    public Hole? Fill(long? unixMs)
    {
        long allowedMs = SlackMs + PaceMs;
        if (Open is not { } hole || !(unixMs > filledToUnixMs && unixMs <= filledToUnixMs + allowedMs))
        {
            return null;
        }

        filledToUnixMs = unixMs.Value;
        if (hole.ToUnixMs - filledToUnixMs > allowedMs)
        {
            return null;
        }

        Open = null;
        return hole;
    }

    private bool IsGap(long? stepMs)
    {
        if (hasLostMessages)
        {
            return stepMs > SlackMs + (PaceMs == RestingMs ? 0 : PaceMs);
        }

        // Without health, only the steps so far tell the pace.
        return !isExplained && stepMs > SlackMs + (health == null ? 3 * lastStepMs : longestPaceMs);
    }
}
