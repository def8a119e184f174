using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Protocol.Portable.Contact;

/// <summary>
/// Keeps a new module in NMEA until it has a fix, and lets its NVMX pass only once that has agreed with it.
/// Until then NVMX frames wait. They are released if they agree or if the module cannot be switched, and else dropped.
/// </summary>
/// <param name="commands">Switches the module, and knows which one it is.</param>
/// <param name="framer">Tells a module that is mute from one that cannot be read.</param>
/// <param name="judge">Says which differences count.</param>
/// <param name="hostClock">A third source of time, besides NMEA and NVMX.</param>
/// <param name="onFrame">Takes the frames that have waited, once they may pass.</param>
internal sealed class FirstContact(
    CommandEngine commands, Framer framer, TrustJudge judge, HostClockCrossCheck hostClock, FrameHandler onFrame)
{
    // For an answer to a command, or for a change of protocol. Any longer, and a replay would begin with no-fix.
    private const long PatienceMs = 2800;

    // For a module that has answered, and whose time looks misread. It may only be slow to switch.
    private const long LongPatienceMs = 30_000;

    private readonly CheckLevels levels = judge.Levels;
    private readonly ModuleFindings findings = new(judge.Evidence);
    private readonly HeldFrames held = new();
    private readonly FailedTrials failed = new();
    private readonly RetrialPolicy retrial = new();
    private readonly NmeaLeapCorrection leapCorrection = new(hostClock);
    private ReferenceFix? reference;
    private NvmxTrial? trial;
    private string? identity;
    private Instant lastAnswer = Instant.Unknown;
    private Instant lastNmea = Instant.Unknown;
    private Instant switched = Instant.Unknown;
    private bool hasAnswered;
    private bool speaksNvmx;
    private bool cannotCompare;

    // After a failed trial: the module went to NVMX because it was told to, so this is no replay.
    private bool hasObeyed;

    // How long it then took to switch. It gets as long again to come back.
    private long switchMs;
    private long skippedBytesAtSwitch;

    /// <summary>Whether the NVMX of a module that has not answered yet is held too.</summary>
    public bool AwaitsModule { get; init; }

    public ModuleFindings Findings => findings;

    public ContactState State
    {
        get
        {
            if (!IsOn || cannotCompare)
            {
                return ContactState.NotCompared;
            }

            if (!IsSettled)
            {
                return ContactState.Pending;
            }

            return (findings.Differences & levels.On) == 0 ? ContactState.Agreed : ContactState.Differs;
        }
    }

    /// <summary>The bits of the checks that have fired. They matter only while NVMX is wanted, or is in use.</summary>
    public int Fired
    {
        get
        {
            int fired = findings.Differences | retrial.Doubts;
            return fired != 0 && (commands.WantsNvmx || speaksNvmx) ? fired & levels.On : 0;
        }
    }

    /// <summary>Whether NVMX agreed only after a <see cref="NmeaLeapCorrection"/>, so its time is unproven.</summary>
    public bool IsLeapCorrected => findings.IsProvisional && findings.Differences == 0;

    public bool IsBusy => !held.IsEmpty;

    private bool IsOn => commands.Restores && (levels.On & levels.Mismatches & ~Check.NvmxRanges.Bit) != 0;

    private bool IsSettled => identity != null && findings.IsCompared;

    private bool IsRefused => IsSettled && (findings.Differences & levels.Withholding) != 0;

    private bool IsSuspect => hasAnswered && hostClock.SuspectsMisreading;

    // Read for each frame, so it spells out IsSettled and IsRefused to spare their calls.
    private bool Passes => cannotCompare
        || (identity != null && findings.IsCompared && (findings.Differences & levels.Withholding) == 0)
        || !IsOn;

    public void PortChanged(Instant now)
    {
        cannotCompare = false;
        hasObeyed = false;
        EndTrial();
        StartOver(now);
    }

    /// <summary>The module has restarted, or may be another one.</summary>
    public void StartOver(Instant now)
    {
        leapCorrection.IsUsedUp = false;
        identity = null;
        lastAnswer = now;
        hasAnswered = false;
        hostClock.Forget();
    }

    /// <summary>The user has asked for NVMX. A module that differed, or is in doubt, is compared again.</summary>
    public void TryAgain(bool isInDoubt)
    {
        if (findings.Differences != 0 || isInDoubt)
        {
            findings.ForgetComparison();
            ForgetTrials();
        }

        if (!Passes)
        {
            commands.ResendProtocol();
        }
    }

    /// <summary>The module has answered a command, and the commands have been told.</summary>
    public void NoteAnswer(Instant now)
    {
        if (!hasAnswered)
        {
            cannotCompare = false;
        }

        lastAnswer = now;
        hasAnswered = true;
        Update(now);
    }

    /// <summary>Takes every frame with data. True if it may pass at once.</summary>
    public bool Admit(NvmxFrame frame, Instant now)
    {
        speaksNvmx = true;
        if (Passes)
        {
            return true;
        }

        if (!hasAnswered && !AwaitsModule)
        {
            // Until it answers, it counts as one that does not switch.
            cannotCompare = true;
            return true;
        }

        if (IsRefused)
        {
            commands.NoteUnwantedNvmx(now.Ns);
        }
        else
        {
            Hold(frame, now);
        }

        return false;
    }

    /// <summary>Follows every judged epoch of NVMX.</summary>
    public void ObserveNvmx(bool hasLeapCount, Instant now)
    {
        if (IsLeapCorrected && hasLeapCount)
        {
            EndProvisionalVerdict();
        }
        else if (judge.WantsComparison && State == ContactState.Agreed
            && retrial.TakeContradiction(judge.Fired & levels.Mismatches, now))
        {
            // A wrong speed shows only on the move, and a wrong longitude perhaps only in the west.
            TryAgain(isInDoubt: true);
        }
    }

    /// <summary>Takes every judged epoch of NMEA.</summary>
    public void ObserveNmea(Epoch epoch, Instant now)
    {
        if (retrial.TakeNmea(epoch, now))
        {
            TryAgain(isInDoubt: true);
        }

        lastNmea = now;
        if (!IsOn || IsSettled)
        {
            return;
        }

        if (failed.Suspected == Check.NvmxFix.Bit && epoch.Fix != Fix.Ok)
        {
            // NMEA has none either, so the sky or the switch itself was to blame.
            failed.AllowLonger();
            ForgetTrials();
        }

        reference = reference ?? new ReferenceFix();
        reference.Take(epoch);
        if (!commands.IsBusy)
        {
            BeginTrialIfSteady(now);
        }
    }

    /// <summary>The module speaks NMEA, so what it said in NVMX before is past.</summary>
    public void NoteSentence()
    {
        if (speaksNvmx)
        {
            hostClock.Forget();
        }

        speaksNvmx = false;
        cannotCompare = false;

        // At the switch, its ephemerides may come ahead of its last sentences.
        if (!held.IsEmpty && trial is not { HasEpoch: false })
        {
            held.Drop();
            EndTrial();
        }
    }

    /// <summary>Does what is due, and tells the commands which protocol to ask for.</summary>
    public void Update(Instant now)
    {
        levels.Update();
        FollowIdentity();
        if (findings.IsProvisional && retrial.HasWaitedForLeapCount(now))
        {
            EndProvisionalVerdict();
        }

        if (trial != null && (Passes || !commands.WantsNvmx))
        {
            EndTrial();
        }
        else if (trial != null && (trial.IsOver || held.IsFull || now.MsSince(lastNmea) >= failed.AllowedMs))
        {
            Conclude(trial, now);
        }
        else if (trial == null && held.IsFull && IsSuspect)
        {
            held.Drop();
        }
        else if (trial == null && !held.IsEmpty && (held.IsFull || HasWaitedEnough(now)))
        {
            GiveUpOnNmea(now);
        }

        // A module that is only slow to leave NVMX must not be told to stay.
        commands.AllowNvmx(Passes || trial != null, isToBeSent: !cannotCompare);
        if (Passes)
        {
            held.Release(onFrame);
        }
        else if (IsRefused)
        {
            held.Drop();
        }
    }

    /// <summary>The stream has ended, and with it the chance to compare.</summary>
    public void Flush(Instant now)
    {
        if (!held.IsEmpty && trial == null && failed.Suspected == 0)
        {
            cannotCompare = true;
            Update(now);
        }

        held.Drop();
    }

    private bool HasWaitedEnough(Instant now) =>
        now.MsSince(lastAnswer) >= (IsSuspect ? LongPatienceMs : PatienceMs) + (hasObeyed ? switchMs : 0);

    private void EndProvisionalVerdict()
    {
        if (IsLeapCorrected)
        {
            judge.AllowTimeStep();
        }

        TryAgain(isInDoubt: true);
    }

    private void FollowIdentity()
    {
        if (commands.Module.Identity is { } module && module != identity)
        {
            identity = module;
            if (findings.Meet(module))
            {
                EndTrial();
                ForgetTrials();
            }

            cannotCompare &= !findings.IsCompared;
        }
    }

    private void BeginTrialIfSteady(Instant now)
    {
        if (trial == null && identity != null && reference is { IsSteady: true } && commands.WantsNvmx)
        {
            trial = new NvmxTrial(reference, levels, leapCorrection, commands.Saved[CoreSettings.WeekFloor])
            {
                CountsClimb = retrial.HasContradictedItself,
            };
            switched = now;
            skippedBytesAtSwitch = framer.SkippedBytes;
        }
    }

    private void Hold(NvmxFrame frame, Instant now)
    {
        // A slow module may carry out a command long after the trial for which it was sent.
        if (held.IsEmpty && hasAnswered && now.MsSince(lastNmea) < PatienceMs)
        {
            BeginTrialIfSteady(now);
        }

        if (held.IsEmpty && trial != null && !reference!.IsSteady)
        {
            // NMEA lost its fix just before the switch.
            EndTrial();
            lastAnswer = now;
        }
        else if (held.IsEmpty && trial == null && hasAnswered && HasWaitedEnough(now))
        {
            commands.ResendProtocol();
            lastAnswer = now;
        }

        held.Add(frame, now);
        if (trial == null)
        {
            hostClock.Add(frame, now);
        }
        else
        {
            trial.Add(frame, now);
        }

        if (held.IsFull || trial is { IsOver: true })
        {
            Update(now);
        }
    }

    private void Conclude(NvmxTrial ended, Instant now)
    {
        // A difference whose check is off is kept too, for the day when it is switched on.
        int differences = ended.Differences;
        switchMs = lastNmea.MsSince(switched);
        bool hasSwitched = switchMs <= PatienceMs || (hasAnswered && !held.IsEmpty);
        hasObeyed = reference!.IsLive && hasSwitched;
        lastAnswer = now;
        EndTrial();
        if (!hasObeyed && held.IsEmpty)
        {
            // A source that never switched has only fallen silent.
            return;
        }

        if (differences == 0)
        {
            Agree(ended.IsLeapCorrected, now);
            return;
        }

        if (held.IsEmpty && framer.SkippedBytes == skippedBytesAtSwitch)
        {
            // It has sent nothing since the switch, so it may only be slow to begin.
            failed.AllowLonger();
        }

        failed.Add(differences, ended.IsGross);
        if (failed.AreConclusive)
        {
            // Only the first verdict of a run waits for the leap seconds.
            bool isTimeAlone = failed.Suspected == Check.NvmxTime.Bit;
            Disagree(isProvisional: ended.MayLackLeap && isTimeAlone && !retrial.HasEverDiffered, now);
        }
        else if (failed.AreTooMany)
        {
            Disagree(isProvisional: true, now);
        }
        else if (hasObeyed)
        {
            held.Drop();
        }
    }

    // The module was told to speak NMEA, and goes on in NVMX.
    private void GiveUpOnNmea(Instant now)
    {
        if (hasObeyed && failed.Suspected != Check.NvmxFix.Bit)
        {
            Disagree(isProvisional: false, now);
        }
        else if (hasAnswered && hostClock.AwaitsTime && now.MsSince(hostClock.Since) < LongPatienceMs)
        {
            // Epochs without a time are harmless, so they pass. Later ones are held and checked again.
            held.Release(onFrame);
        }
        else
        {
            cannotCompare = true;
        }
    }

    private void Agree(bool isLeapCorrected, Instant now)
    {
        if (isLeapCorrected)
        {
            leapCorrection.IsUsedUp = true;
            judge.AllowTimeStep();
        }

        Settle(0, isProvisional: isLeapCorrected, now);
    }

    private void Disagree(bool isProvisional, Instant now) => Settle(failed.Suspected, isProvisional, now);

    private void Settle(int differences, bool isProvisional, Instant now)
    {
        findings.NoteComparison(differences, isProvisional);
        retrial.NoteVerdict(differences, now);
        ForgetTrials();
    }

    private void ForgetTrials()
    {
        failed.Forget();
        hasObeyed = false;
    }

    private void EndTrial()
    {
        trial = null;
        reference = null;
    }
}
