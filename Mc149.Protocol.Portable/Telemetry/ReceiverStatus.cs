using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>The alarms that the epochs themselves give, and the last time that was believed.</summary>
internal sealed class ReceiverStatus
{
    private bool hasNoFix = true;
    private bool isSuspect;
    private bool isLeapUnknown;
    private long believedUnixMs = Scaled.Unknown;
    private long believedAtMs;

    /// <summary>The latest epoch's time, unless it is doubted.</summary>
    public long UnixMs = Scaled.Unknown;

    public bool IsLeapSecond;

    /// <summary>When the latest epoch with a verdict came.</summary>
    public Instant Heard = Instant.Unknown;

    public void Observe(Epoch epoch, bool doubtsTime, Instant now, long elapsedMs)
    {
        UnixMs = doubtsTime ? Scaled.Unknown : epoch.UnixMs;
        IsLeapSecond = epoch.IsLeapSecond;
        if (UnixMs != Scaled.Unknown)
        {
            believedUnixMs = UnixMs;
            believedAtMs = elapsedMs;
        }

        if (epoch.HasStatus)
        {
            Heard = now;
            hasNoFix = epoch.Fix == Fix.None;
            isSuspect = epoch.Reason == Alarm.SuspectFix;
            isLeapUnknown = epoch.GpsMs != Scaled.Unknown && epoch.LeapSeconds == Scaled.Unknown;
        }
    }

    /// <summary>UTC, run on from the last time that was believed.</summary>
    public long UnixMsAt(long elapsedMs) =>
        believedUnixMs == Scaled.Unknown ? Scaled.Unknown : believedUnixMs + elapsedMs - believedAtMs;

    /// <param name="alarms">Holds the checks' alarms already.</param>
    /// <param name="isCurrent">False if epochs have stopped coming.</param>
    public void Report(AlarmSet alarms, bool isCurrent)
    {
        // The remedy for no-fix would send the user to the antenna, which is not at fault in these cases.
        bool isExplained = (alarms.Bits & (Alarm.ProtocolMismatch.Bit | Alarm.Frozen.Bit)) != 0;
        alarms.Bits |= ((hasNoFix || !isCurrent) && !isExplained ? Alarm.NoFix.Bit : 0)
            | (isSuspect && isCurrent ? Alarm.SuspectFix.Bit : 0)
            | (isLeapUnknown && isCurrent ? Alarm.LeapUnknown.Bit : 0);
    }
}
