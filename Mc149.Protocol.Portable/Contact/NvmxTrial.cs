using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Protocol.Portable.Contact;

/// <summary>
/// One switch to NVMX. It decodes the first frames outside the pipeline, and compares them with NMEA's last fix.
/// </summary>
internal sealed class NvmxTrial
{
    // Ten times what is allowed cannot be noise.
    private const double GrossSlack = 10;

    private const long LongestLeapMs = 20_000;

    private readonly ReferenceFix reference;
    private readonly CheckLevels levels;
    private readonly NmeaLeapCorrection leapCorrection;
    private readonly EpochAssembler assembler;
    private readonly SolutionCrossCheck solution = new();
    private int fixes;
    private int fixDifferences;
    private int timeDifferences;
    private long leadMs;
    private long epochsToFirst = Scaled.Unknown;

    public NvmxTrial(
        ReferenceFix reference, CheckLevels levels, NmeaLeapCorrection leapCorrection, long weekFloorUnixDay)
    {
        this.reference = reference;
        this.levels = levels;
        this.leapCorrection = leapCorrection;
        assembler = new EpochAssembler(OnEpoch, IgnoreSky);
        assembler.Clock.WeekFloorUnixDay = weekFloorUnixDay;
    }

    /// <summary>
    /// Agreement takes two fixes, since one that is held up on its way can hide a time that is ahead.
    /// </summary>
    public bool IsOver => fixes >= 2 || (IsGross && Withholds(timeDifferences)) || Withholds(fixDifferences);

    /// <summary>The bits of the checks that have found a difference. A wrong time explains a wrong place.</summary>
    public int Differences
    {
        get
        {
            if (fixes == 0)
            {
                return Check.NvmxFix.Bit;
            }

            return Withholds(timeDifferences) ? timeDifferences : timeDifferences | fixDifferences;
        }
    }

    /// <summary>A climb that differs a little may be noise, unless it has long done so before.</summary>
    public bool CountsClimb { get; init; }

    public bool HasEpoch { get; private set; }

    public bool IsGross { get; private set; }

    /// <summary>Whether a wrong time may only mean that the module has yet to learn the leap seconds.</summary>
    public bool MayLackLeap { get; private set; }

    /// <summary>Whether NMEA's time has been put right by the <see cref="NmeaLeapCorrection"/>.</summary>
    public bool IsLeapCorrected { get; private set; }

    public void Add(NvmxFrame frame, Instant now)
    {
        assembler.Source.Now = now;
        assembler.Add(frame);
    }

    private static void IgnoreSky(Sky sky, Epoch epoch)
    {
    }

    // Only a difference that withholds NVMX ends the search. If the user has waived it, others must still be found.
    private bool Withholds(int differences) => (differences & levels.Withholding) != 0;

    private void OnEpoch(Epoch epoch)
    {
        if (epochsToFirst == Scaled.Unknown && epoch.UnixMs != Scaled.Unknown)
        {
            long explainedMs = leapCorrection.ExplainedMs(epoch, reference.LeadMs(epoch));
            reference.MoveTimeBack(explainedMs);
            IsLeapCorrected = explainedMs != 0;
            epochsToFirst = reference.EpochsTo(epoch);
        }

        HasEpoch = true;
        if (epoch.IsOutOfRange)
        {
            fixes++;
            fixDifferences = Check.NvmxPlace.Bit;
            IsGross = true;
        }
        else if (epoch.Fix == Fix.Ok)
        {
            CompareTime(epoch);
            if (fixes == 0)
            {
                CompareFix(epoch);
            }

            fixes++;
        }
    }

    // The epoch that was delayed least counts.
    private void CompareTime(Epoch epoch)
    {
        long lead = epoch.UnixMs == Scaled.Unknown ? long.MaxValue : reference.LeadMs(epoch);
        if (fixes == 0 || lead > leadMs)
        {
            leadMs = lead;
            timeDifferences = reference.TimeDifferences(epoch, epochsToFirst, slack: 1);
            IsGross |= reference.TimeDifferences(epoch, epochsToFirst, GrossSlack) != 0;
            MayLackLeap = epoch.LeapSeconds == Scaled.Unknown && Scaled.Abs(lead) <= LongestLeapMs;
        }
    }

    private void CompareFix(Epoch epoch)
    {
        fixDifferences = reference.Differences(epoch, slack: 1);
        IsGross |= reference.Differences(epoch, GrossSlack) != 0;
        AddUnlessDecided(solution.Compare(epoch));
        VelocityMatch least = CountsClimb ? VelocityMatch.OtherClimb : VelocityMatch.Other;
        if (solution.CompareVelocity(epoch, shareOfSpeed: 0) >= least)
        {
            AddUnlessDecided(Check.NvmxMotion);
        }
    }

    private void AddUnlessDecided(Check? failed)
    {
        if (failed != null && !Withholds(fixDifferences))
        {
            fixDifferences |= failed.Bit;
        }
    }
}
