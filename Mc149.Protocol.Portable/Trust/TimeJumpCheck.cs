using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>
/// The receiver's time against the host's steady clock. A link can only delay an epoch, and then catches up.
/// So time has jumped if it runs backwards, if an epoch comes earlier than any could, or if it stays late.
/// </summary>
internal sealed class TimeJumpCheck
{
    private const long Second = 1_000_000;

    // Phones step back by a second or two.
    private const long BackwardUs = 3 * Second;
    private const long EarlyUs = 5 * Second;
    private const long LateUs = 10 * Second;

    // Under a locked pulse each epoch comes within 0.9 s of its edge.
    private const long OutsideSecondUs = 920_000;
    private const long HalfSecondUs = 450_000;
    private const long OffBeatUs = 100_000;
    private const long StrictForUs = 600 * Second;
    private const long ReturnUs = 2_500_000;

    // 200 ppm: twice what a poor crystal drifts.
    private const long DriftDivisor = 5000;

    private readonly Probation probation = new();
    private readonly RealTimeDetector realTime = new();

    // How early the latest epoch came, against the earliest since the last jump.
    private long leadUs;

    // The new time less the believed one's, and how near counts as a return.
    private long displacedUs;
    private long nearUs;
    private long backForUs;
    private long usualStepUs;
    private long strictLeftUs;
    private bool wasLateAfterGap;

    public bool IsRaised => probation.IsOn;

    /// <summary>For how long the latest epoch was held up on its way.</summary>
    public long LateMs => leadUs < 0 ? -leadUs / 1000 : 0;

    /// <summary>Gives the time that has truly passed in this step.</summary>
    /// <param name="step">The step to the latest epoch.</param>
    /// <param name="isPulseLocked">Whether the pulse has been vouching for the receiver's seconds.</param>
    /// <param name="counts">False while other rules doubt the receiver, whose time then earns no belief.</param>
    public long Judge(TimeStep step, bool isPulseLocked, bool counts)
    {
        long stepUs = step.ReceiverMs * 1000;
        long hostUs = Scaled.Or(step.HostUs, PassedInFileUs(stepUs));
        if (isPulseLocked)
        {
            strictLeftUs = StrictForUs;
        }
        else if (!IsRaised)
        {
            strictLeftUs -= hostUs;
        }

        bool isStrict = strictLeftUs > 0 && !step.MayLeap;
        Drift(hostUs);
        leadUs += stepUs - hostUs;
        realTime.Add(stepUs > 0 ? stepUs : 0, hostUs);
        bool jumps = isStrict ? JumpsAgainstPulse(stepUs, hostUs) : Jumps(stepUs, step.HostUs != Scaled.Unknown);
        long passedUs = jumps ? hostUs : Scaled.Abs(stepUs);
        bool isUncheckedGap = !jumps && leadUs > 60 * Second;
        if (jumps)
        {
            BeginJump(isStrict);
        }
        else
        {
            RunOn(stepUs, isStrict);
        }

        if (IsRaised && HasReturned(passedUs, isStrict))
        {
            probation.End();
            leadUs += displacedUs;
            displacedUs = 0;
        }
        else if (isUncheckedGap)
        {
            // It may be one wild epoch, which must not outweigh those after it.
            probation.Discount();
        }
        else if (!jumps && counts && probation.Last(passedUs / 1000))
        {
            displacedUs = 0;
        }

        return passedUs / 1000;
    }

    // A file has no clock but its own times. What only makes up for a step back is no time that has passed.
    private long PassedInFileUs(long stepUs)
    {
        long passedUs = leadUs < 0 ? stepUs + leadUs : stepUs;
        return passedUs > 0 && stepUs <= EarlyUs ? passedUs : 0;
    }

    private void Drift(long hostUs)
    {
        long mostUs = hostUs / DriftDivisor;
        leadUs = leadUs > mostUs ? leadUs - mostUs : leadUs < -mostUs ? leadUs + mostUs : 0;
        nearUs += mostUs;
    }

    private bool Jumps(long stepUs, bool hasHostClock) => stepUs < -BackwardUs
        || (hasHostClock && !realTime.MayBeReplay && leadUs > EarlyUs && stepUs > EarlyUs)
        || StaysLate(LateUs);

    private bool JumpsAgainstPulse(long stepUs, long hostUs)
    {
        long gainUs = stepUs - hostUs;
        bool isUsual = Scaled.Abs(stepUs - usualStepUs) < OffBeatUs / 4;
        bool isOffBeat = usualStepUs >= 2 * OffBeatUs && stepUs > 2 * OffBeatUs
            && Scaled.Abs(stepUs - (Scaled.Divide(stepUs, usualStepUs) * usualStepUs)) >= OffBeatUs;

        // A delay loses no epochs.
        wasLateAfterGap = leadUs < -OutsideSecondUs && (wasLateAfterGap || (!isUsual && gainUs < -OutsideSecondUs));
        return leadUs > OutsideSecondUs
            || (stepUs <= 0 && gainUs < -OffBeatUs / 2)
            || (!isUsual && leadUs > HalfSecondUs && gainUs > HalfSecondUs)
            || (isOffBeat && Scaled.Abs(gainUs) > OffBeatUs / 2)
            || StaysLate(wasLateAfterGap ? OutsideSecondUs : LateUs);
    }

    private bool StaysLate(long limitUs) => leadUs < -limitUs && realTime.SteadySeconds >= 2;

    private void BeginJump(bool isStrict)
    {
        if (!IsRaised)
        {
            long halfUs = Scaled.Abs(leadUs) / 2;
            long usualUs = isStrict ? HalfSecondUs : EarlyUs / 2;
            nearUs = halfUs < usualUs ? halfUs : usualUs;
        }

        displacedUs += leadUs;
        leadUs = backForUs = 0;
        wasLateAfterGap = false;
        realTime.Unsettle();
        probation.Begin();
    }

    private void RunOn(long stepUs, bool isStrict)
    {
        if (stepUs is > 0 and <= Second + OffBeatUs)
        {
            usualStepUs = stepUs;
        }

        if (leadUs <= 0 || isStrict)
        {
            return;
        }

        // The link is quicker than was thought. A time that was behind has caught up by as much.
        if (displacedUs < 0)
        {
            displacedUs = displacedUs + leadUs < 0 ? displacedUs + leadUs : 0;
        }

        realTime.Gain(leadUs);
        leadUs = 0;
    }

    // One late epoch can make a step of a second look undone.
    private bool HasReturned(long passedUs, bool isStrict)
    {
        bool isNear = Scaled.Abs(displacedUs + leadUs) <= nearUs && Scaled.Abs(displacedUs) <= 2 * nearUs;
        backForUs = isNear ? backForUs + passedUs : 0;
        return isNear && (!isStrict || backForUs >= ReturnUs);
    }
}
