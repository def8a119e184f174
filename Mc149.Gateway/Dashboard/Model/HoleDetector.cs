namespace Mc149.Gateway.Dashboard.Model;

/// <summary>A stretch of a gateway's positions that never reached the dashboard, between two that did.</summary>
internal readonly record struct Hole(long FromUnixMs, long ToUnixMs);

/// <summary>
/// Finds where the broker has lost one gateway's positions: a gap that neither its pace nor its own word explains.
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
    private long filledToUnixMs;

    /// <summary>The latest, until a backlog has filled it.</summary>
    public Hole? Open { get; private set; }

    private long PaceMs => health?.ToleranceMetres > 0 ? RestingMs : (long)(1000 * (health?.IntervalSeconds ?? 0));

    /// <summary>The last position that an earlier run of the dashboard stored.</summary>
    public void Resume(long? unixMs) => lastUnixMs = unixMs;

    public void NoteSessionLost() => hasLostMessages = true;

    /// <summary>The gateway has lost or found the broker, so what is missing is in its backlog or never was.</summary>
    public void NoteStatus() => (isExplained, uptimeSeconds) = (true, null);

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

    /// <summary>
    /// Takes each position in the order of its publishing. Gives the hole before it, if there is one.
    /// </summary>
    public Hole? Take(PositionReport position)
    {
        long? unixMs = position.MayHaveFalseTime ? null : position.UnixMs;
        if (unixMs <= lastUnixMs)
        {
            return null;
        }

        // Without health, only the steps so far tell the pace.
        long? stepMs = unixMs - lastUnixMs;
        long? allowedMs = SlackMs + (health == null ? 3 * lastStepMs : longestPaceMs);
        bool isHole = hasLostMessages
            ? stepMs > SlackMs + (PaceMs == RestingMs ? 0 : PaceMs)
            : !isExplained && stepMs > allowedMs;
        if (isHole)
        {
            (Open, filledToUnixMs) = (new Hole(lastUnixMs!.Value, unixMs!.Value), lastUnixMs.Value);
        }

        (lastUnixMs, lastStepMs, longestPaceMs) = (unixMs, isHole ? lastStepMs : stepMs, PaceMs);
        isExplained = hasLostMessages = false;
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
        Open = hole.ToUnixMs - filledToUnixMs > allowedMs ? hole : null;
        return Open == null ? hole : null;
    }
}
