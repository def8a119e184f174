using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>Shows each epoch and sky to the checks, joins their verdicts, and withholds what is not believed.</summary>
internal sealed class TrustJudge(SettingValues settings, IEvidenceSource? ranges)
{
    private readonly TimeStep step = new();
    private readonly FrozenCheck frozen = new();
    private readonly TimeJumpCheck timeJump = new();
    private readonly PositionJumpCheck positionJump = new();
    private readonly SignalChecks signals = new();
    private readonly MismatchCheck mismatch = new();
    private int changesSeen;
    private Site? site;
    private long timedMs;
    private Instant lastArrival;
    private bool hadEpoch;
    private bool isOffSite;
    private bool isRepeat;
    private bool isNmea;
    private bool hasPlace;

    public readonly CheckLevels Levels = new(settings);

    public readonly Evidence Evidence = new();

    /// <summary>The time that has truly passed, whatever the receiver's clock has done.</summary>
    public long ElapsedMs;

    /// <summary>For how long the latest epoch was held up on its way.</summary>
    public long LateMs => timeJump.LateMs;

    public bool DoubtsTime => (Withholding & (Levels.Spoofing | Check.TimeJump.Bit)) != 0;

    /// <summary>The bits of the checks that have fired, and are not switched off.</summary>
    public int Fired => Levels.On & (Evidence.Fired
        | (mismatch.IsRaised ? Check.Mismatch.Bit : 0)
        | (mismatch.DoubtsHeight ? Check.NvmxHeight.Bit : 0)
        | (mismatch.DoubtsMotion ? Check.NvmxMotion.Bit : 0)
        | (signals.Silenced.IsRaised ? Check.Silenced.Bit : 0)
        | (signals.Flat.IsRaised ? Check.FlatSky.Bit : 0)
        | (isOffSite ? Check.OffSite.Bit : 0)
        | (timeJump.IsRaised ? Check.TimeJump.Bit : 0)
        | (positionJump.IsRaised ? Check.PositionJump.Bit : 0)
        | (frozen.IsRaised ? Check.Frozen.Bit : 0)
        | (signals.Weak.IsRaised ? Check.WeakSignal.Bit : 0));

    /// <summary>Whether NVMX contradicts itself in what a check would withhold, and no attack is under way.</summary>
    public bool WantsComparison
    {
        get
        {
            bool isInDoubt = mismatch.DoubtsPlace || mismatch.DoubtsHeight || mismatch.DoubtsMotion;

            // Under weak signals an honest place wanders.
            bool beliesSpeed = mismatch.Displacement.Disagrees && !signals.Weak.IsRaised;
            bool hasReason = (isInDoubt && (Withholding & Levels.Mismatches) != 0)
                || (beliesSpeed && Levels.Withholds(Check.NvmxMotion));
            return hasReason && (Fired & Levels.Spoofing) == 0;
        }
    }

    /// <summary>The bits of the checks that cannot run.</summary>
    public int Unchecked
    {
        get
        {
            int candidates = Levels.Spoofing | Check.WeakSignal.Bit;
            int bits = 0;
            foreach (Check check in Check.All)
            {
                bits |= (candidates & check.Bit) != 0 && ObstacleTo(check) != CheckObstacle.None ? check.Bit : 0;
            }

            return bits;
        }
    }

    private int Withholding => Fired & Levels.Withholding;

    private bool IsPlaceFalse => (Withholding & (Levels.Spoofing | Check.OffSite.Bit)) != 0;

    /// <summary>
    /// Withholds the epoch's position if need be. False for a repeat, which is not to be passed on at all.
    /// </summary>
    public bool Admit(Epoch epoch, bool isPulseLocked)
    {
        FollowSettings();
        isRepeat = Levels.On != 0 && frozen.IsRepeat(epoch);
        if (isRepeat && Levels.Withholds(Check.Frozen))
        {
            return false;
        }

        if (!isRepeat)
        {
            KeepTime(epoch, isPulseLocked);
        }

        isNmea = epoch.IsNmea;
        hasPlace = epoch.Fix != Fix.None;
        if (!isNmea && ranges != null)
        {
            ranges.Examine(epoch, Evidence);
            Evidence.IsNew = false;
        }
        else if (Evidence.Fired != 0)
        {
            ForgetRanges();
        }

        if (Evidence.SystemsAgree && !epoch.IsNmea && !signals.Silenced.IsSuspect)
        {
            signals.Silenced.Clear();
        }

        mismatch.Judge(epoch, ElapsedMs);
        signals.Observe(epoch, ElapsedMs);
        if (epoch.Fix == Fix.Ok)
        {
            JudgePlace(epoch);
        }
        else if (epoch.IsOutOfRange && !epoch.IsNmea && Levels.IsOn(Check.Mismatch))
        {
            epoch.Withhold(Alarm.ProtocolMismatch);
        }

        if (epoch.Fix == Fix.Ok)
        {
            Accuracy.Estimate(epoch, Evidence, signals.LevelDbHz);
        }

        return true;
    }

    /// <summary>The next epoch puts a wrong time right, so its step is no jump.</summary>
    public void AllowTimeStep() => step.Forget();

    public void Observe(Sky sky, Epoch epoch)
    {
        if (!isRepeat)
        {
            signals.Observe(sky, epoch, ElapsedMs);
        }
    }

    /// <summary>None also for a check that is switched off.</summary>
    public CheckObstacle ObstacleTo(Check check)
    {
        if (!hasPlace || !Levels.IsOn(check))
        {
            return CheckObstacle.None;
        }

        if (check == Check.Silenced || check == Check.FlatSky || check == Check.WeakSignal)
        {
            if (!signals.HasSky(ElapsedMs))
            {
                return CheckObstacle.NoSatelliteData;
            }

            return check == Check.Silenced && signals.LacksGlonass ? CheckObstacle.OneSystem : CheckObstacle.None;
        }

        // The other checks against spoofing are those on the ranges.
        if ((Levels.Spoofing & check.Bit) == 0)
        {
            return CheckObstacle.None;
        }

        if (ranges == null)
        {
            return CheckObstacle.NotInHost;
        }

        return isNmea ? CheckObstacle.Nmea : (CheckObstacle)Evidence.Obstacles[check.Index];
    }

    private void FollowSettings()
    {
        if (settings.Changes == changesSeen)
        {
            return;
        }

        changesSeen = settings.Changes;
        Levels.Update();
        site = Site.In(settings);
        signals.IsGlonassOff = settings[CoreSettings.Constellation] == (int)Constellation.Gps;
    }

    // NMEA has no ranges that could undo a verdict on them, so it lapses.
    private void ForgetRanges()
    {
        foreach (Check check in Check.All)
        {
            Evidence.Report(check, false);
        }

        Evidence.IsNew = true;
    }

    private void KeepTime(Epoch epoch, bool isPulseLocked)
    {
        if (step.Take(epoch))
        {
            timedMs += Levels.IsOn(Check.TimeJump)
                ? timeJump.Judge(step, isPulseLocked, counts: !IsPlaceFalse)
                : Scaled.Abs(step.ReceiverMs);
            ElapsedMs = timedMs = Scaled.Larger(timedMs, ElapsedMs);
        }
        else if (hadEpoch)
        {
            // An estimate, until the next epoch with a time.
            ElapsedMs += epoch.Arrival.IsKnown ? epoch.Arrival.MsSince(lastArrival) : 1000;
            if (step.IsFirst)
            {
                timedMs = ElapsedMs;
            }
        }

        lastArrival = epoch.Arrival;
        hadEpoch = true;
    }

    private void JudgePlace(Epoch epoch)
    {
        bool mismatchWithholds = Levels.Withholds(Check.Mismatch);

        // 0, 0 is what receivers send for want of a place.
        bool isNowhere = Levels.On != 0 && epoch.LatitudeNanodegrees == 0 && epoch.LongitudeNanodegrees == 0;
        if ((mismatchWithholds && mismatch.DoubtsPlace) || isNowhere)
        {
            epoch.Withhold(mismatchWithholds && mismatch.DoubtsPlace ? Alarm.ProtocolMismatch : Alarm.SuspectFix);
            return;
        }

        if (mismatchWithholds && mismatch.DoubtsMotion)
        {
            epoch.ClearMotion();
        }

        if (mismatch.DoubtsHeight && Levels.Withholds(Check.NvmxHeight))
        {
            epoch.HeightAboveEllipsoidMm = Scaled.Unknown;
        }

        // A place that is known to be false must not become the one that later fixes are measured by.
        isOffSite = site != null && !site.Holds(epoch.Ground);
        if (IsPlaceFalse)
        {
            positionJump.NoteWithheld(epoch, ElapsedMs);
        }
        else
        {
            bool isSuspect = signals.Silenced.IsSuspect || signals.Flat.IsSuspect;
            isSuspect &= (Levels.Withholding & Levels.Spoofing) != 0;
            positionJump.Judge(
                epoch, ElapsedMs, signals.Weak.IsRaised, isSuspect, Evidence.SystemsAgree && !epoch.IsNmea);
        }

        int reasons = Withholding & ~Levels.Mismatches;
        for (int i = 0; reasons != 0 && epoch.Fix == Fix.Ok; i++)
        {
            if ((reasons & Check.All[i].Bit) != 0)
            {
                epoch.Withhold(Check.All[i].Alarm);
            }
        }
    }
}
