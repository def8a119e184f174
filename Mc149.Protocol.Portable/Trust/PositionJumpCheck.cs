using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>
/// A move that no vehicle could make. After one, the old track stays the believed one and the new is a candidate.
/// A fix that fits neither is discarded, unless the next ones follow it.
/// </summary>
internal sealed class PositionJumpCheck
{
    // A poor receiver's honest error can jump by 300 m, and by more in poor geometry.
    private const double ErrorMetres = 400;
    private const double WeakSignalErrorMetres = 200;
    private const double ErrorMetresPerDop = 50;
    private const double MostErrorMetres = 2000;

    // A candidate must last as long as the believed track has, within these bounds.
    private const long LeastProofMs = 3000;
    private const long MostProofMs = 600_000;

    // A gap must also be several usual steps long, so that a sparse log is not one gap after another.
    private const long GapMs = 5000;
    private const int GapSteps = 3;

    // No brakes do this. A receiver that has lost the sky and holds its place does.
    private const double HoldMetresPerSecondSquared = 7;
    private const long LongestHoldMs = 300_000;

    // A held place moves by no more than this share of the distance that its speed gives.
    private const double HeldShareOfWay = 0.1;

    private readonly FixTrack believed = new();
    private readonly FixTrack candidate = new();
    private readonly FixTrack outlier = new();
    private readonly Waypoint fix = new();
    private readonly DeadReckoning reckoning = new();
    private readonly UsualStep usualStep = new();

    // The believed track's last fix before a gap, a sudden stop or suspect signals; and how long it has run since.
    private readonly Waypoint beforeBreak = new();
    private long sinceBreakMs;
    private double errorMetres;
    private bool wasAtSpeed;
    private bool isCandidateNearer;
    private bool isCandidateRefuted;

    public bool IsRaised;

    /// <param name="epoch">A good fix.</param>
    /// <param name="elapsedMs">Its time.</param>
    /// <param name="isWeak">Whether the signals have collapsed.</param>
    /// <param name="isSuspect">Whether they begin to look spoofed.</param>
    /// <param name="isConfirmed">Whether the ranges of both systems bear the fix out.</param>
    public void Judge(Epoch epoch, long elapsedMs, bool isWeak, bool isSuspect, bool isConfirmed)
    {
        double lastDop = fix.Dop;
        long stepMs = fix.IsSet ? elapsedMs - fix.ElapsedMs : 0;
        bool followsGap = stepMs >= GapMs && stepMs >= GapSteps * usualStep.Ms;
        usualStep.Add(stepMs);
        fix.Set(epoch, elapsedMs);
        double dopMetres = ErrorMetresPerDop * (fix.Dop > lastDop ? fix.Dop : lastDop);
        errorMetres = isWeak ? WeakSignalErrorMetres
            : dopMetres < ErrorMetres ? ErrorMetres
            : dopMetres < MostErrorMetres ? dopMetres : MostErrorMetres;
        if (!believed.Last.IsSet)
        {
            believed.Begin(fix);
        }
        else if (IsRaised)
        {
            JudgeInDoubt(epoch, followsGap, isSuspect, isConfirmed);
        }
        else if (believed.Fits(fix, errorMetres))
        {
            Follow(followsGap, isSuspect || isWeak);
        }
        else
        {
            BeginDoubt(epoch);
        }
    }

    /// <summary>
    /// Other checks have withheld a fix. The believed track has a break here, or in doubt runs on unseen.
    /// </summary>
    public void NoteWithheld(Epoch epoch, long elapsedMs)
    {
        if (IsRaised)
        {
            reckoning.Advance(epoch, elapsedMs);
        }
        else
        {
            NoteBreak();
        }

        isCandidateRefuted = IsRaised;
    }

    private void Follow(bool followsGap, bool isSuspect)
    {
        Waypoint last = believed.Last;
        bool isHeld = IsHeld(last);
        bool hasStopped = -fix.SpeedChangeSince(last) > HoldMetresPerSecondSquared * fix.SecondsAfter(last);
        if (followsGap || isSuspect || (last.IsMoving && isHeld) || (hasStopped && fix.Speed < 1))
        {
            NoteBreak();
        }

        long stepMs = believed.Extend(fix, followsGap && !fix.Ground.IsWithin(errorMetres, last.Ground));

        // A place that is only repeated proves nothing, unless that goes on for longer than a receiver holds one.
        bool isProof = !followsGap && (!isHeld || fix.ElapsedMs - beforeBreak.ElapsedMs > LongestHoldMs);
        sinceBreakMs += beforeBreak.IsSet && isProof ? stepMs : 0;
        if (sinceBreakMs >= MostProofMs)
        {
            beforeBreak.Clear();
        }
    }

    // A place that freezes at speed may still wobble. If it was not moving before, only its speed is wrong.
    private bool IsHeld(Waypoint last)
    {
        double claimedMetres = last.Speed * fix.SecondsAfter(last);
        double squaredMetres = fix.Ground.SquaredDistanceTo(last.Ground);
        double wobbleMetres = wasAtSpeed && last.IsMoving ? HeldShareOfWay * claimedMetres : 0;
        if (squaredMetres <= wobbleMetres * wobbleMetres)
        {
            return true;
        }

        wasAtSpeed = last.Speed > HoldMetresPerSecondSquared && 4 * squaredMetres > claimedMetres * claimedMetres;
        return false;
    }

    private void NoteBreak()
    {
        // Breaks in quick succession are one.
        if (!beforeBreak.IsSet || sinceBreakMs > LeastProofMs)
        {
            beforeBreak.Set(believed.Last);
        }

        sinceBreakMs = 0;
    }

    private void BeginDoubt(Epoch epoch)
    {
        if (fix.CouldFollow(believed.Last, errorMetres))
        {
            believed.Rewind();
        }

        IsRaised = true;
        isCandidateNearer = isCandidateRefuted = false;
        candidate.Begin(fix);
        outlier.Last.Clear();
        reckoning.Begin(believed.Last);
        reckoning.Advance(epoch, fix.ElapsedMs);
    }

    private void JudgeInDoubt(Epoch epoch, bool followsGap, bool isSuspect, bool isConfirmed)
    {
        reckoning.Advance(epoch, fix.ElapsedMs);
        bool fitsCandidate = candidate.Fits(fix, errorMetres);
        bool isBack = reckoning.IsAt(fix) || (!fitsCandidate && IsAtOldSpot()) || (isCandidateRefuted && isConfirmed);
        if (isBack && fix.CouldFollow(believed.Last, errorMetres))
        {
            IsRaised = false;
            believed.Last.Extend(fix, movedUnseen: false);
            believed.MoveAnchor();
            return;
        }

        if (fitsCandidate)
        {
            candidate.Extend(fix, followsGap);
            outlier.Last.Clear();
        }
        else
        {
            FollowOutlier();
        }

        if (!outlier.Last.IsSet && !isSuspect && candidate.AgeMs >= Scaled.Larger(LeastProofMs, ProofMs()))
        {
            IsRaised = false;
            epoch.ConfirmsJump = true;
            beforeBreak.Set(believed.Last);
            sinceBreakMs = candidate.AgeMs;
            believed.CopyFrom(candidate);
        }
    }

    // A vehicle that was moving has left that spot, and a false track may well pass through it.
    private bool IsAtOldSpot() => fix.Ground.IsWithin(errorMetres, believed.Last.Ground)
        && believed.Last.Speed * fix.SecondsAfter(believed.Last) <= errorMetres;

    private void FollowOutlier()
    {
        if (outlier.Last.IsSet && outlier.Fits(fix, errorMetres))
        {
            outlier.Extend(fix, movedUnseen: false);
        }
        else
        {
            outlier.Begin(fix);
        }

        if (outlier.AgeMs >= LeastProofMs)
        {
            // In time every place comes within reach, so a return must also undo most of the jump.
            double squaredMetres = reckoning.Place.SquaredDistanceTo(fix.Ground);
            isCandidateNearer = fix.IsLikelyAfter(believed.Last, errorMetres)
                && 4 * squaredMetres < reckoning.Place.SquaredDistanceTo(candidate.Last.Ground);
            candidate.CopyFrom(outlier);
            outlier.Last.Clear();
        }
    }

    // If the candidate could have come from before the break, only what the believed track has run since speaks against
    // it.
    private long ProofMs()
    {
        long ageMs = isCandidateNearer
            ? 0
            : candidate.First.CouldFollow(beforeBreak, errorMetres) ? sinceBreakMs : believed.AgeMs;
        return ageMs < MostProofMs ? ageMs : MostProofMs;
    }
}
