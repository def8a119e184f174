using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>Shows each epoch and sky to the rules, joins their verdicts, and withholds what is not believed.</summary>
internal sealed class TrustJudge(bool trustsReceiver, Site? site)
{
    private const long SkyPeriodMs = 900;
    private const long LongestSkyStepMs = 5000;
    private const long NvmxSkyDueMs = 2 * SkyPeriodMs;

    // Some receivers send GSV only every ten seconds.
    private const long NmeaSkyDueMs = 12_000;

    // At 20 Hz the module sends no signal data, so no verdict on it could ever be undone.
    private const long WeakLapsesMs = 30_000;
    private const long SpoofingLapsesMs = 600_000;

    private readonly TimeStep step = new();
    private readonly Signals signals = new();
    private readonly FrozenCheck frozen = new();
    private readonly TimeJumpCheck timeJump = new();
    private readonly PositionJumpCheck positionJump = new();
    private readonly WeakSignalCheck weakSignal = new();
    private readonly FlatSkyCheck flatSky = new();
    private readonly SplitSkyCheck splitSky = new();
    private readonly MismatchCheck mismatch = new();
    private long timedMs;
    private Instant lastArrival;
    private bool hadEpoch;
    private long lastSkyMs = Scaled.Unknown;
    private long skylessFixMs;
    private long skylessLossMs;
    private long lastEpochMs;
    private bool isOffSite;
    private bool isRepeat;

    /// <summary>The time that has truly passed, whatever the receiver's clock has done.</summary>
    public long ElapsedMs { get; private set; }

    /// <summary>Whether a user has told the module to leave GLONASS out.</summary>
    public bool IsGlonassOff { get; set; }

    public bool DoubtsTime => timeJump.IsRaised || IsSpoofed;

    private Alarm? Reason => IsSpoofed ? Alarm.Spoofing
        : isOffSite ? Alarm.OffSite
        : timeJump.IsRaised ? Alarm.TimeJump
        : positionJump.IsRaised ? Alarm.PositionJump
        : null;

    private bool IsSpoofed => flatSky.IsRaised || splitSky.IsRaised;

    /// <summary>
    /// Withholds the epoch's position if need be. False for a repeat, which is not to be passed on at all.
    /// </summary>
    public bool Admit(Epoch epoch, bool isPulseLocked)
    {
        KeepTime(epoch, isPulseLocked);
        if (trustsReceiver)
        {
            return true;
        }

        isRepeat = frozen.IsRepeat(epoch);
        if (isRepeat)
        {
            return false;
        }

        mismatch.Judge(epoch, ElapsedMs);
        NoteMissingSky(epoch);
        if (epoch.Fix == Fix.Ok)
        {
            JudgePlace(epoch);
        }
        else if (epoch.IsOutOfRange && !epoch.IsNmea)
        {
            epoch.Withhold(Alarm.ProtocolMismatch);
        }

        return true;
    }

    public void Observe(Sky sky)
    {
        if (!trustsReceiver && !isRepeat && (lastSkyMs == Scaled.Unknown || ElapsedMs - lastSkyMs >= SkyPeriodMs))
        {
            JudgeSky(sky);
        }
    }

    public void Report(AlarmSet alarms)
    {
        alarms[Alarm.ProtocolMismatch] = mismatch.IsRaised;
        alarms[Alarm.Spoofing] = IsSpoofed;
        alarms[Alarm.OffSite] = isOffSite;
        alarms[Alarm.TimeJump] = timeJump.IsRaised && !isRepeat;
        alarms[Alarm.PositionJump] = positionJump.IsRaised;
        alarms[Alarm.Frozen] = frozen.IsRaised;
        alarms[Alarm.WeakSignal] = weakSignal.IsRaised;
    }

    private void KeepTime(Epoch epoch, bool isPulseLocked)
    {
        if (step.Take(epoch))
        {
            timedMs += trustsReceiver
                ? Scaled.Abs(step.ReceiverMs)
                : timeJump.Judge(step, isPulseLocked, counts: !IsSpoofed && !isOffSite);
            ElapsedMs = timedMs = timedMs > ElapsedMs ? timedMs : ElapsedMs;
        }
        else if (hadEpoch)
        {
            // Until the next epoch with a time shows better.
            ElapsedMs += epoch.Arrival.IsKnown ? epoch.Arrival.Since(lastArrival).Ms : 1000;
            timedMs = step.IsFirst ? ElapsedMs : timedMs;
        }

        lastArrival = epoch.Arrival;
        hadEpoch = true;
    }

    private void JudgePlace(Epoch epoch)
    {
        // What receivers send for want of a place.
        if (mismatch.DoubtsPlace || (epoch.LatitudeNanodegrees == 0 && epoch.LongitudeNanodegrees == 0))
        {
            epoch.Withhold(mismatch.DoubtsPlace ? Alarm.ProtocolMismatch : Alarm.SuspectFix);
            return;
        }

        if (mismatch.DoubtsMotion)
        {
            epoch.ClearMotion();
        }

        // A place that is known to be false must not become the one that later fixes are measured by.
        isOffSite = site != null && !site.Holds(epoch.Ground);
        if (!isOffSite && !IsSpoofed)
        {
            positionJump.Judge(epoch, ElapsedMs, isStrict: weakSignal.IsRaised);
        }

        if (Reason is { } reason)
        {
            epoch.Withhold(reason);
        }
    }

    private void NoteMissingSky(Epoch epoch)
    {
        if (lastSkyMs == Scaled.Unknown)
        {
            return;
        }

        long stepMs = ElapsedMs - lastEpochMs <= LongestSkyStepMs ? ElapsedMs - lastEpochMs : 0;
        lastEpochMs = ElapsedMs;
        skylessFixMs += epoch.Fix == Fix.Ok ? stepMs : 0;
        skylessLossMs += epoch.HasStatus && epoch.Fix == Fix.None ? stepMs : 0;

        // A satellite that is not heard has no frame under NVMX, and may be left out of GSV.
        if (skylessLossMs >= (epoch.IsNmea ? NmeaSkyDueMs : NvmxSkyDueMs))
        {
            JudgeSky(null);
        }

        if (skylessFixMs >= WeakLapsesMs)
        {
            weakSignal.Lapse();
        }

        if (skylessFixMs >= SpoofingLapsesMs)
        {
            flatSky.Lapse();
            splitSky.Lapse();
        }
    }

    private void JudgeSky(Sky? sky)
    {
        long stepMs = lastSkyMs == Scaled.Unknown ? 0 : ElapsedMs - lastSkyMs;
        stepMs = stepMs < LongestSkyStepMs ? stepMs : LongestSkyStepMs;
        lastSkyMs = ElapsedMs;
        skylessFixMs = skylessLossMs = 0;
        signals.Take(sky);
        flatSky.Judge(signals, stepMs);
        weakSignal.Judge(signals, stepMs, isReal: !flatSky.LooksFlat && !IsSpoofed);
        splitSky.Judge(signals, stepMs, weakSignal.IsRaised, IsGlonassOff);
    }
}
