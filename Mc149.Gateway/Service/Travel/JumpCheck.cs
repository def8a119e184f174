using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Service.Travel;

/// <summary>
/// Takes the jumps out of the places. A jump is a step that fits neither the motion before it nor the step after it.
/// The fixes from there on wait until the place has jumped back, and are then moved back too; or until the new place
/// has outlasted the old. The first fixes after a gap wait a few seconds likewise. It passes one fix a second at most.
/// </summary>
internal sealed class JumpCheck(Action<FixStep> pass)
{
    /// <summary>After a longer gap, the next fix can neither confirm nor refute those that are held.</summary>
    public const long LongestStepMs = 35_000;

    /// <summary>A fix this close to where the motion predicts it is no jump.</summary>
    public const double NoiseMetres = 20;

    private const long LeastStepMs = 500;
    private const long SmallStepBackMs = 3000;
    private const double StepsInGap = 2.5;

    // Within a longer step it may have gone round a hairpin.
    private const long StraightMs = 2500;

    // The acceleration that a vehicle is allowed, in any direction.
    private const double MetresPerSecondSquared = 3;

    // How long a new place must last before its fixes are passed on.
    private const long ProbationMs = 5000;

    // A small jump matters little, so it is believed sooner. So is one on the move, which seldom jumps back.
    private const long LongestDoubtMs = 600_000;
    private const long DoubtMsPerMetre = 3000;
    private const int HasteOnTheMove = 10;

    // Each with the sum of the jumps up to it.
    private readonly List<(FixStep Step, Vector3d Offset)> held = [];
    private TravelFix? last;
    private long lastStepMs;
    private TravelFix lastPassed;
    private Vector3d? velocity;
    private (Vector3d Velocity, Vector3d Metres)? lastJump;
    private Vector3d offset;
    private long oldPlaceMs;
    private long newPlaceMs;
    private long doubtMs;

    public bool IsInDoubt => offset != default;

    public void Add(TravelFix fix)
    {
        long stepMs = (fix.UnixMs - last?.UnixMs) ?? long.MaxValue;
        bool isInSameSecond = fix.UnixMs / 1000 == last?.UnixMs / 1000;
        if (isInSameSecond || stepMs is > -SmallStepBackMs and < LeastStepMs)
        {
            return;
        }

        bool isGap = stepMs < 0 || (stepMs > FixStep.ShortMs && stepMs > StepsInGap * lastStepMs);
        var step = new FixStep(fix, isGap ? StepKind.Gap : StepKind.Seen);
        if (stepMs is < 0 or > LongestStepMs)
        {
            Flush();
            StartAnew();
        }
        else
        {
            step = Follow(last!.Value, step);
        }

        lastStepMs = last == null ? 0 : stepMs;
        last = fix;
        held.Add((step, offset));
        Decide();
    }

    /// <summary>Passes on what waits, by the place that has lasted longer.</summary>
    public void Flush()
    {
        Release(newPlaceMs > oldPlaceMs ? offset : default);
        lastJump = null;
    }

    private static Vector3d VelocityOf(TravelFix from, TravelFix to) => from.StepTo(to) * (1 / from.SecondsTo(to));

    // Over a short step the motion is known as a vector, and otherwise only how fast it may have been.
    private static bool Fits(TravelFix before, TravelFix fix, Vector3d? velocity)
    {
        double seconds = before.SecondsTo(fix);
        Vector3d step = before.StepTo(fix);
        double steeredMetres = MetresPerSecondSquared * seconds * seconds / 2;
        if (velocity is { } known && fix.UnixMs - before.UnixMs <= StraightMs)
        {
            return (step - (known * seconds)).Length <= NoiseMetres + steeredMetres;
        }

        double claimed = double.MaxNumber(before.MetresPerSecond, fix.MetresPerSecond);
        double fastest = double.MaxNumber(claimed, velocity?.Length ?? 0);
        return step.Length <= (fastest * seconds) + NoiseMetres + (steeredMetres / 2);
    }

    private static bool GoesOn(TravelFix before, TravelFix fix, Vector3d velocity)
    {
        Vector3d step = before.StepTo(fix);
        bool comesBack = step.Length > NoiseMetres && step.Dot(velocity) < 0;
        return before.CanReach(fix) && Fits(before, fix, velocity) && !comesBack;
    }

    private void StartAnew()
    {
        velocity = null;
        oldPlaceMs = 0;
    }

    private FixStep Follow(TravelFix before, FixStep step)
    {
        TravelFix fix = step.Fix;
        long stepMs = fix.UnixMs - before.UnixMs;
        if (stepMs > FixStep.ShortMs && !IsInDoubt)
        {
            Release(default);
        }

        Vector3d made = VelocityOf(before, fix);
        Vector3d surprise = (made - (velocity ?? default)) * before.SecondsTo(fix);
        var earlierJump = lastJump;
        lastJump = null;
        if (Fits(before, fix, velocity))
        {
            velocity = made;
        }
        else if (earlierJump is { } jump && GoesOn(before, fix, jump.Velocity))
        {
            // This step continues the one before, so that was a change of motion and no jump.
            TakeBack(jump.Metres);
            velocity = made;
        }
        else if (velocity == null && held is [var only])
        {
            // No other fix confirms the single one that is held, so drop it and start from this one.
            held.Clear();
            lastJump = (made, default);
            return step with { Kind = only.Step.Kind };
        }
        else
        {
            offset += surprise;
            lastJump = (made, surprise);
            newPlaceMs = 0;
            return step;
        }

        if (step.Kind == StepKind.Gap && surprise.Length > NoiseMetres && !IsInDoubt)
        {
            StartAnew();
        }
        else
        {
            CountTime(stepMs);
        }

        return step;
    }

    private void TakeBack(Vector3d jumpMetres)
    {
        if (held.Count > 0)
        {
            offset -= jumpMetres;
            held[^1] = (held[^1].Step, offset);
        }
    }

    private void CountTime(long stepMs)
    {
        if (offset.Length < NoiseMetres)
        {
            oldPlaceMs += stepMs;
            return;
        }

        newPlaceMs += stepMs;
        doubtMs += velocity?.Length >= TravelFix.DrivingMetresPerSecond ? HasteOnTheMove * stepMs : stepMs;
    }

    private void Decide()
    {
        if (IsInDoubt && HasDriftedBack())
        {
            held.RemoveRange(0, held.Count - 1);
            held[0] = (held[0].Step, default);
            offset = default;
        }

        if (offset.Length < NoiseMetres)
        {
            offset = default;
            if (oldPlaceMs >= ProbationMs)
            {
                Release(default);
            }
        }
        else if (newPlaceMs >= Math.Max(oldPlaceMs, ProbationMs) || IsDoubtOver())
        {
            oldPlaceMs = newPlaceMs;
            Release(offset);
        }
    }

    private bool IsDoubtOver() => doubtMs >= Math.Min(LongestDoubtMs, DoubtMsPerMetre * offset.Length)
        || held[^1].Step.Fix.UnixMs - held[0].Step.Fix.UnixMs >= LongestDoubtMs;

    // At rest the place may drift back after a jump, in steps too small to count as a jump back.
    private bool HasDriftedBack() => oldPlaceMs >= ProbationMs
        && lastPassed.MetresTo(held[^1].Step.Fix) < NoiseMetres / 2
        && held.TrueForAll(one => !one.Step.Fix.IsDriving);

    private void Release(Vector3d believedOffset)
    {
        foreach ((int index, (FixStep step, Vector3d ownOffset)) in held.Index())
        {
            Vector3d shift = believedOffset - ownOffset;
            bool isJump = index == 0 && believedOffset != default && step.Kind == StepKind.Seen;
            lastPassed = shift == default ? step.Fix : step.Fix.Moved(shift.X, shift.Y);
            pass(new FixStep(lastPassed, isJump ? StepKind.Jump : step.Kind));
        }

        held.Clear();
        offset = default;
        newPlaceMs = 0;
        doubtMs = 0;
    }
}
