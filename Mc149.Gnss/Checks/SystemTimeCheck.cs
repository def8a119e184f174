namespace Mc149.Gnss.Checks;

/// <summary>
/// GPS time against GLONASS time. Their difference, as a receiver sees it, changes by nanoseconds in a day.
/// </summary>
internal sealed class SystemTimeCheck
{
    // 150 ns. The satellites in view, each with its own delay, move it by a fifth of that.
    private const double LimitMetres = 45;
    private const double BackMetres = 25;

    // The usual difference follows no faster than this, so that no drag can carry it along.
    private const double FollowMetresPerSecond = 0.005;
    private const long LearnMs = 10_000;

    // A new difference is believed once it has lasted as long as the old, within these bounds.
    private const long LeastProofMs = 600_000;
    private const long MostProofMs = 6 * 3_600_000;

    private readonly Persistence verdict = new(raiseMs: 3000, clearMs: 3000);
    private double usualMetres;
    private double newMetres;
    private long usualForMs;
    private long newForMs;

    public bool IsRaised => verdict.IsRaised;

    /// <param name="metres">GLONASS less GPS, if both fit the place.</param>
    /// <param name="nowMs">The time.</param>
    /// <param name="stepMs">Since the last epoch.</param>
    public void Judge(double? metres, long nowMs, long stepMs)
    {
        if (metres is not { } difference)
        {
            verdict.Update(null, nowMs);
            return;
        }

        if (usualForMs < LearnMs)
        {
            usualMetres += (difference - usualMetres) * (usualForMs == 0 ? 1 : 0.3);
        }

        bool isOff = Math.Abs(difference - usualMetres) > (IsRaised ? BackMetres : LimitMetres);
        verdict.Update(isOff, nowMs);
        if (isOff && Math.Abs(difference - newMetres) < BackMetres)
        {
            newForMs += stepMs;
        }
        else
        {
            newMetres = difference;
            newForMs = 0;
        }

        if (!isOff)
        {
            double mostMetres = FollowMetresPerSecond * stepMs / 1000;
            usualMetres += Math.Clamp(difference - usualMetres, -mostMetres, mostMetres);
            usualForMs += Math.Max(1, stepMs);
        }
        else if (newForMs >= Math.Clamp(usualForMs, LeastProofMs, MostProofMs))
        {
            usualMetres = difference;
            usualForMs = newForMs;
        }
    }
}
