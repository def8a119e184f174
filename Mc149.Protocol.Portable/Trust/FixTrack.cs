namespace Mc149.Protocol.Portable.Trust;

/// <summary>A run of fixes that follow on from each other.</summary>
internal sealed class FixTrack
{
    private const long AnchorMs = 10_000;

    // A long silence is no evidence for any track.
    private const long LongestStepMs = 60_000;

    // A fix of up to ten seconds ago, and the top speed since.
    private readonly Waypoint anchor = new();
    private double fastestSinceAnchor;

    public readonly Waypoint First = new();

    public readonly Waypoint Last = new();

    /// <summary>For how long it has run.</summary>
    public long AgeMs;

    public void Begin(Waypoint fix)
    {
        First.Set(fix);
        Last.Set(fix);
        AgeMs = 0;
        MoveAnchor();
    }

    public void CopyFrom(FixTrack other)
    {
        Begin(other.Last);
        First.Set(other.First);
        AgeMs = other.AgeMs;
    }

    public bool Fits(Waypoint fix, double errorMetres) =>
        fix.CouldFollow(Last, errorMetres) && !IsDraggedTo(fix, errorMetres);

    /// <summary>
    /// Small steps may each hide in the allowance for error, but together they have only the errors at their two ends.
    /// </summary>
    public bool IsDraggedTo(Waypoint fix, double errorMetres)
    {
        double fastest = fix.FasterThan(Last) > fastestSinceAnchor ? fix.FasterThan(Last) : fastestSinceAnchor;
        return !fix.Ground.IsWithin((2 * errorMetres) + fix.ReachMetres(anchor, fastest), anchor.Ground);
    }

    /// <summary>Takes back the latest fixes, which turn out to have been the start of a drag.</summary>
    public void Rewind() => Last.Set(anchor);

    /// <summary>Gives the time by which the track has grown.</summary>
    public long Extend(Waypoint fix, bool movedUnseen)
    {
        long stepMs = fix.ElapsedMs - Last.ElapsedMs < LongestStepMs ? fix.ElapsedMs - Last.ElapsedMs : LongestStepMs;
        AgeMs += stepMs;
        Last.Extend(fix, movedUnseen);
        if (Last.Speed > fastestSinceAnchor)
        {
            fastestSinceAnchor = Last.Speed;
        }

        if (fix.ElapsedMs - anchor.ElapsedMs >= AnchorMs)
        {
            MoveAnchor();
        }

        return stepMs;
    }

    public void MoveAnchor()
    {
        anchor.Set(Last);
        fastestSinceAnchor = Last.Speed;
    }
}
