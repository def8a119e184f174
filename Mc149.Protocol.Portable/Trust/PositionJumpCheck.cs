using Mc149.Protocol.Portable.Navigation;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>A move that no vehicle could make, or one far beyond what its own velocity allows.</summary>
internal sealed class PositionJumpCheck
{
    // The module's limits, with a tenth to spare.
    private const double MostMetresPerSecond = Waypoint.MostMetresPerSecond;
    private const double MostMetresPerSecondSquared = 43;
    private const double SpeedErrorMetresPerSecond = 30;

    // What a vehicle might do unseen, between two fixes that show none of it.
    private const double UnseenMetresPerSecondSquared = 4;

    // A poor receiver's honest error can jump by 300 m, and by more in poor geometry.
    private const double ErrorMetres = 400;
    private const double StrictErrorMetres = 200;
    private const double ErrorMetresPerDop = 50;
    private const double MostErrorMetres = 2000;

    // A log with a point every minute is not all gaps.
    private const long GapMs = 5000;
    private const int GapSteps = 3;
    private const long AnchorMs = 10_000;

    private readonly Probation probation = new();
    private readonly UsualStep usualStep = new();
    private readonly Waypoint believed = new();
    private readonly Waypoint previous = new();
    private readonly Waypoint latest = new();
    private readonly Waypoint anchor = new();
    private double fastestSinceAnchor;
    private bool hasFix;
    private double errorMetres;

    public bool IsRaised => probation.IsOn;

    public void Judge(Epoch epoch, long elapsedMs, bool isStrict)
    {
        previous.Set(latest);
        latest.Set(epoch, elapsedMs);
        if (!hasFix)
        {
            hasFix = true;
            believed.Set(latest);
            MoveAnchor();
            return;
        }

        latest.Follow(previous);
        double dopMetres = ErrorMetresPerDop * (latest.Dop > previous.Dop ? latest.Dop : previous.Dop);
        errorMetres = isStrict ? StrictErrorMetres : Least(MostErrorMetres, Greatest(ErrorMetres, dopMetres));
        bool isDragged = IsDragged();
        bool follows = CouldFollow(previous) && !isDragged;
        long stepMs = elapsedMs - previous.ElapsedMs;
        bool followsGap = stepMs >= GapMs && stepMs >= GapSteps * usualStep.Ms;
        bool movedUnseen = followsGap && !latest.Ground.IsWithin(errorMetres, previous.Ground);
        usualStep.Add(stepMs);
        if (IsRaised && HasReturned())
        {
            probation.End();
        }
        else if (!follows)
        {
            believed.Set(isDragged && !IsRaised && CouldFollow(previous) ? anchor : believed);
            probation.Begin();
        }
        else if (!IsRaised && movedUnseen)
        {
            // Within reach is not proven: a new place after a gap must earn its own standing.
            probation.Discount();
        }
        else
        {
            probation.Last(stepMs);
        }

        latest.Settle(previous, movedUnseen);
        if (!follows || elapsedMs - anchor.ElapsedMs >= AnchorMs)
        {
            MoveAnchor();
        }

        if (!IsRaised)
        {
            believed.Set(latest);
        }
    }

    private static double Least(double a, double b) => a < b ? a : b;

    private static double Greatest(double a, double b) => a > b ? a : b;

    // In time every place comes within reach.
    // So a return must be to the very spot, or be itself a leap to where the old course leads.
    private bool HasReturned() => CouldFollow(believed) && (IsAtOldSpot() || LeapsToOldCourse());

    // A vehicle that was moving has left that spot, and a false track may well pass through it.
    private bool IsAtOldSpot() => latest.Ground.IsWithin(errorMetres, believed.Ground)
        && believed.Speed * (latest.ElapsedMs - believed.ElapsedMs) / 1000 <= errorMetres;

    private bool LeapsToOldCourse() => IsLikelyAfter(believed) && !IsLikelyAfter(previous);

    private void MoveAnchor()
    {
        anchor.Set(latest);
        fastestSinceAnchor = latest.Speed;
    }

    // Each step may hide in the allowance for error, but many together have only the errors at their two ends.
    private bool IsDragged()
    {
        fastestSinceAnchor = Greatest(fastestSinceAnchor, Greatest(latest.Speed, previous.Speed));
        return !latest.Ground.IsWithin((2 * errorMetres) + ReachMetres(anchor, fastestSinceAnchor), anchor.Ground);
    }

    private double ReachMetres(Waypoint earlier, double speed)
    {
        double seconds = (latest.ElapsedMs - earlier.ElapsedMs) / 1000.0;
        return Least((1.5 * speed) + (UnseenMetresPerSecondSquared * seconds / 4), MostMetresPerSecond) * seconds;
    }

    private bool CouldFollow(Waypoint earlier)
    {
        double seconds = (latest.ElapsedMs - earlier.ElapsedMs) / 1000.0;
        double change = latest.IsSpeedMeasured && earlier.IsSpeedMeasured ? latest.Speed - earlier.Speed : 0;
        double mostChange = SpeedErrorMetresPerSecond + (MostMetresPerSecondSquared * seconds);
        if (latest.Speed > MostMetresPerSecond || Greatest(change, -change) > mostChange)
        {
            return false;
        }

        double reachMetres = ReachMetres(earlier, Greatest(latest.Speed, earlier.Speed));
        return latest.Ground.IsWithin(errorMetres + reachMetres, earlier.Ground);
    }

    private bool IsLikelyAfter(Waypoint earlier)
    {
        double seconds = (latest.ElapsedMs - earlier.ElapsedMs) / 1000.0;
        double speed = (1.5 * Greatest(latest.Speed, earlier.Speed)) + 2;
        return latest.Ground.IsWithin(errorMetres + (speed * seconds), earlier.Ground);
    }
}
