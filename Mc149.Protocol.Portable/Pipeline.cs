using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Pacing;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Telemetry;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Protocol.Portable;

/// <summary>
/// The way from frames to judged, paced epochs and to events. A live module and a file take the same one;
/// they differ only in whether their messages have a time of arrival.
/// </summary>
internal sealed class Pipeline
{
    private readonly SettingValues settings;
    private readonly GeoidModel? geoid;
    private readonly IEvidenceSource? ranges;
    private readonly EpochHandler onJudged;
    private readonly SkyHandler onSky;
    private readonly GapDetector gaps = new();
    private int fileNumber;
    private long earlierFilesMs;

    /// <param name="settings">Those in force.</param>
    /// <param name="geoid">Gives a height above the sea.</param>
    /// <param name="ranges">Examines the ranges.</param>
    /// <param name="onPosition">Takes the epochs that the pace lets through. Null if none is wanted.</param>
    /// <param name="onJudged">Takes every epoch but a repeated one.</param>
    /// <param name="onSky">Takes every sky.</param>
    /// <param name="onEvent">Takes every event.</param>
    public Pipeline(
        SettingValues settings,
        GeoidModel? geoid,
        IEvidenceSource? ranges,
        EpochHandler? onPosition,
        EpochHandler onJudged,
        SkyHandler onSky,
        JsonHandler? onEvent)
    {
        this.settings = settings;
        this.geoid = geoid;
        this.ranges = ranges;
        this.onJudged = onJudged;
        this.onSky = onSky;
        Assembler = new EpochAssembler(OnEpoch, OnSky);
        Assembler.CollectSky();
        Assembler.Clock.WeekFloorUnixDay = settings[CoreSettings.WeekFloor];
        Judge = new TrustJudge(settings, ranges);
        Pace = new PacePolicy(settings);
        Positions = onPosition == null ? null : new PositionPacer(Pace, onPosition);
        Events = new EventLog(Pace, onEvent);
    }

    public readonly EpochAssembler Assembler;

    public TrustJudge Judge;

    public readonly PacePolicy Pace;

    public readonly PositionPacer? Positions;

    public readonly ReceiverStatus Status = new();

    public readonly EventLog Events;

    public GapDetector Gaps => gaps;

    /// <summary>Whether a pulse, or messages that come on a steady beat, vouch for the receiver's seconds.</summary>
    public bool IsTimeLocked;

    /// <summary>Epochs that were left out because they only repeated an earlier one.</summary>
    public long Repeats;

    /// <summary>Since the start: by the host's steady clock, or in a file by the receiver's.</summary>
    public long ElapsedMs;

    /// <summary>Called after each epoch, also a repeated one.</summary>
    public EpochHandler? AfterEpoch;

    /// <summary>The bits of the checks behind the alarms that were last reported.</summary>
    public int Fired;

    public void Add(NvmxFrame frame)
    {
        ranges?.OnFrame(frame);
        Assembler.Add(frame);
    }

    /// <summary>Takes a frame that may have come some time ago.</summary>
    public void Add(NvmxFrame frame, Instant arrival)
    {
        Instant now = Assembler.Source.Now;
        Assembler.Source.Now = arrival;
        Add(frame);
        Assembler.Source.Now = now;
    }

    public void Advance(long elapsedMs)
    {
        ElapsedMs = elapsedMs;
        Pace.Advance(elapsedMs);
    }

    /// <summary>Raises the alarms that follow from the receiver's messages.</summary>
    /// <param name="alarms">Where to.</param>
    /// <param name="framer">Tells of frames that never pass their checksum.</param>
    /// <param name="isCurrent">False if epochs have stopped coming.</param>
    /// <param name="firedElsewhere">The bits of checks that are made before the pipeline.</param>
    public void Report(AlarmSet alarms, Framer? framer, bool isCurrent, int firedElsewhere)
    {
        bool isHeard = alarms.Bits == 0 || alarms.FirstWith(AlarmTraits.Down) == null;
        Fired = (Judge.Fired | firedElsewhere) & ~(isHeard ? 0 : Check.Frozen.Bit);
        if (framer is { MisreadId: not '\0' } && Judge.Levels.IsOn(Check.Mismatch))
        {
            // That explains the failed checksums, so the cable is not to blame.
            Fired |= Check.Mismatch.Bit;
            alarms[Alarm.NoisyLink] = false;
        }

        if ((Fired & Judge.Levels.Mismatches) != 0 && Judge.Levels.IsOn(Check.Mismatch))
        {
            Fired |= Check.Mismatch.Bit;
        }

        for (int i = 0; (Fired >> i) != 0; i++)
        {
            alarms[Check.All[i].Alarm] |= (Fired & Check.All[i].Bit) != 0;
        }

        if (isHeard)
        {
            Status.Report(alarms, isCurrent);
        }
    }

    public void SendEvents(AlarmSet alarms) => Events.Update(alarms, Fired, ElapsedMs, Status.UnixMsAt(ElapsedMs));

    private void OnEpoch(Epoch epoch)
    {
        // Each file is judged afresh.
        if (epoch.FileNumber != fileNumber)
        {
            fileNumber = epoch.FileNumber;
            earlierFilesMs += Judge.ElapsedMs;
            Judge = new TrustJudge(settings, ranges);
        }

        bool isNew = Judge.Admit(epoch, IsTimeLocked);
        if (!epoch.Arrival.IsKnown)
        {
            epoch.FollowsGap = gaps.IsBefore(epoch);
            Advance(earlierFilesMs + Judge.ElapsedMs);
        }

        if (isNew)
        {
            epoch.FindSeaLevel(geoid);
            Positions?.Add(epoch, earlierFilesMs + Judge.ElapsedMs);
            Status.Observe(epoch, Judge.DoubtsTime, Assembler.Source.Now, ElapsedMs - Judge.LateMs);
            onJudged(epoch);
        }
        else
        {
            Repeats++;
        }

        AfterEpoch?.Invoke(epoch);
    }

    private void OnSky(Sky sky, Epoch epoch)
    {
        Judge.Observe(sky, epoch);
        onSky(sky, epoch);
    }
}
