using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable.Timing;

/// <summary>Whether edges are paired with seconds.</summary>
public enum PulseState
{
    /// <summary>The host has no pulse.</summary>
    Off,

    /// <summary>None has been paired yet.</summary>
    Waiting,

    /// <summary>They are being paired.</summary>
    Locked,

    /// <summary>They were, and no longer are.</summary>
    Lost,
}

/// <summary>What is known of the host's clock.</summary>
public enum ClockState
{
    /// <summary>Its offset has never been measured.</summary>
    None,

    /// <summary>Its offset is being measured.</summary>
    Locked,

    /// <summary>There have been offsets, and now there are none.</summary>
    Holdover,
}

/// <summary>Joins epochs and edges into one verdict for each second.</summary>
internal sealed class Timekeeper(bool hasPulse, long toleranceNs, SettingValues settings, long startNs)
{
    // One missing edge leaves a gap of two seconds, which a lock outlasts.
    private const long EdgeTimeoutNs = 2300 * Scaled.NsPerMs;
    private const long PairTimeoutNs = 10 * Scaled.NsPerSecond;
    private const int UnpairedAlarmSeconds = 15;
    private const int OffSecondAlarmSeconds = 5;

    private readonly LeapSecondMonitor leap = new();
    private readonly ArrivalLock arrivals = new();
    private long lastEdgeNs = startNs;
    private long lastPairNs = Scaled.Unknown;
    private bool hadEdge;
    private int unpairedSeconds;
    private int offSecondSeconds;
    private long missedEarlier;
    private long secondsSincePair;

    public readonly WholeSecond Second = new();

    public readonly PulsePairer Pairer = new(toleranceNs, settings);

    public readonly Holdover Holdover = new(settings);

    /// <summary>Whether the latest second has an edge and an offset.</summary>
    public bool IsPaired;

    /// <summary>Whether that offset is fit to set a clock by.</summary>
    public bool IsFitForClock => IsPaired && leap.IsCountSure;

    /// <summary>Without a pulse: whether the latest second came on the beat of those before it.</summary>
    public bool IsArrivalLocked => arrivals.IsLocked;

    public bool IsArrivalFitForClock => IsArrivalLocked && leap.IsCountSure && !leap.IsInDoubt;

    public bool AwaitsFirstEdge => hasPulse && !hadEdge;

    public bool EdgesStopped(long nowNs) => hasPulse && nowNs - lastEdgeNs > EdgeTimeoutNs;

    public bool EdgesDoNotPair(long nowNs) =>
        hasPulse && unpairedSeconds >= UnpairedAlarmSeconds && !EdgesStopped(nowNs) && !EpochsMissTheSecond;

    /// <summary>Whether the receiver solves for instants between the whole seconds, which no edge marks.</summary>
    public bool EpochsMissTheSecond => hasPulse && offSecondSeconds >= OffSecondAlarmSeconds;

    /// <summary>
    /// Seconds without a fitting edge: since the first lock for whatever cause, and before it for want of edges.
    /// </summary>
    public long MissedSeconds(long nowNs)
    {
        long sinceNs = nowNs - Scaled.Or(lastPairNs, lastEdgeNs);
        long silentSeconds = ((sinceNs + (50 * Scaled.NsPerMs)) / Scaled.NsPerSecond) - 1;
        return missedEarlier + (silentSeconds > secondsSincePair ? silentSeconds : secondsSincePair);
    }

    public PulseState State(long nowNs)
    {
        if (!hasPulse || lastPairNs == Scaled.Unknown)
        {
            return hasPulse ? PulseState.Waiting : PulseState.Off;
        }

        bool isLocked = nowNs - lastEdgeNs <= EdgeTimeoutNs && Pairer.IsLocked && nowNs - lastPairNs <= PairTimeoutNs;
        return isLocked ? PulseState.Locked : PulseState.Lost;
    }

    public ClockState Clock(Instant now)
    {
        if (!Holdover.HasOffset)
        {
            return ClockState.None;
        }

        bool isLocked = Holdover.IsMeasuring(now) && State(now.Ns) == PulseState.Locked;
        return isLocked ? ClockState.Locked : ClockState.Holdover;
    }

    public void AddEdge(long unixNs, long steadyNs)
    {
        if (lastPairNs == Scaled.Unknown)
        {
            missedEarlier = MissedSeconds(steadyNs);
        }

        hadEdge = true;
        lastEdgeNs = steadyNs;
        Pairer.AddEdge(unixNs, steadyNs);
    }

    /// <summary>
    /// The receiver restarted or was away. Older edges are dropped, so bytes that waited in the port pair with nothing.
    /// </summary>
    public void Restart()
    {
        leap.Forget();
        DropLock();
    }

    /// <summary>The receiver's seconds are not believed, and those that follow may not run on from them.</summary>
    public void DropLock()
    {
        Pairer.Restart();
        arrivals.Clear();
    }

    /// <summary>True if the epoch stands for a new second.</summary>
    public bool Add(Epoch epoch)
    {
        if (!Second.Take(epoch))
        {
            return false;
        }

        IsPaired = false;
        leap.Observe(epoch, Second.UnixSecond, epoch.Fix == Fix.Ok);
        if (hasPulse && epoch.Fix == Fix.Ok)
        {
            Pair(epoch);
        }
        else if (epoch.Fix == Fix.Ok)
        {
            arrivals.Add(epoch.UnixMs, epoch.Arrival.Ns);
        }
        else
        {
            arrivals.Clear();
        }

        return true;
    }

    private void Pair(Epoch epoch)
    {
        // Pairing goes on through a leap second, so that the lock still guards the seconds after it.
        bool paired = Second.IsOnTheSecond && Pairer.Pair(Second.UnixSecond, leap.LeapsPassed, epoch.Arrival.Ns);
        bool hasOwnAlarm = !paired && (EdgesStopped(epoch.Arrival.Ns) || Pairer.BothEdges.IsSeen(epoch.Arrival.Ns));
        unpairedSeconds = paired || hasOwnAlarm ? 0 : unpairedSeconds + 1;
        offSecondSeconds = Second.IsOnTheSecond ? 0 : offSecondSeconds + 1;
        if (paired)
        {
            missedEarlier = MissedSeconds(epoch.Arrival.Ns);
            secondsSincePair = 0;
            lastPairNs = epoch.Arrival.Ns;
        }
        else if (lastPairNs != Scaled.Unknown)
        {
            secondsSincePair++;
        }

        IsPaired = paired && !leap.IsInDoubt;
        if (IsPaired)
        {
            Holdover.Add(Second.UnixSecond, Pairer.OffsetNs, Pairer.JitterNs, epoch.Arrival);
        }
    }
}
