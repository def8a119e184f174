using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Pacing;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>Says when a health message is due: on a change, and once in each period.</summary>
internal sealed class HealthSchedule(PacePolicy pace)
{
    // Keeps a fix that flickers at 20 Hz from flooding the topic.
    private const long LeastGapNs = 250 * Scaled.NsPerMs;

    private readonly TokenBucket lesserChanges = new(burst: 6);
    private long publishedNs = Scaled.Unknown;
    private long publishedAlarms;
    private long publishedDetails;

    /// <summary>Whether a change waits for its turn.</summary>
    public bool IsHeldBack { get; private set; }

    public void PublishAtOnce() => publishedNs = Scaled.Unknown;

    /// <summary>A command has changed a setting, which is worth a message on any plan.</summary>
    public void NoteChange() => publishedAlarms = Scaled.Unknown;

    /// <param name="alarms">What must never wait, as one number.</param>
    /// <param name="details">All else whose change is worth a message, if the plan can spare one.</param>
    /// <param name="nowNs">The time.</param>
    public bool IsDue(long alarms, long details, long nowNs)
    {
        long sinceNs = publishedNs == Scaled.Unknown ? long.MaxValue : nowNs - publishedNs;
        bool hasNewDetails = details != publishedDetails;
        IsHeldBack = alarms != publishedAlarms || (hasNewDetails && !pace.SendsMinimum);
        bool isDue = sinceNs >= (IsHeldBack ? LeastGapNs : pace.HealthMs * Scaled.NsPerMs)
            || (hasNewDetails && sinceNs >= LeastGapNs && lesserChanges.TryTake(pace.FlapMs, pace.FlapClockMs));
        if (isDue)
        {
            IsHeldBack = false;
            publishedNs = nowNs;
            publishedAlarms = alarms;
            publishedDetails = details;
        }

        return isDue;
    }
}
