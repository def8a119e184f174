using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Pacing;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>Says when a health message is due: on a change, and once in each period.</summary>
internal sealed class HealthSchedule(PacePolicy pace)
{
    // Keeps a fix that flickers at 20 Hz from flooding the topic.
    private const long LeastGapMs = 250;

    // While its alarm is still listed from an earlier flap, the state "down" is sent only once it has lasted so long.
    private const long LastingDownMs = 30_000;

    // Health may go this early to join a position. On the move, positions are at most this far apart.
    private const long MostEarlyMs = 120_000;

    private readonly TokenBucket lesserChanges = new(burst: 6);
    private readonly AlarmSet publishedAlarms = new();
    private Instant published = Instant.Unknown;
    private long publishedDetails;
    private Instant lastUp;
    private bool wasDown;
    private bool wasLive;
    private bool hasNewSettings;
    private bool joinsOther;

    /// <summary>Whether a change waits for its turn.</summary>
    public bool IsHeldBack;

    public void PublishAtOnce() => published = Instant.Unknown;

    /// <summary>A command has changed a setting, which is worth a message even on a metered link.</summary>
    public void NoteChange() => hasNewSettings = true;

    /// <summary>Something else goes out. On a metered link a message that is nearly due joins it.</summary>
    public bool JoinIfNearlyDue(Instant now)
    {
        joinsOther |= pace.SendsMinimum && now.MsSince(published) >= pace.HealthMs - MostEarlyMs;
        return joinsOther;
    }

    /// <summary>Whether the period is over.</summary>
    public bool IsOverdue(Instant now) => published.IsKnown && now.MsSince(published) >= pace.HealthMs;

    /// <param name="alarms">A change of these is always sent.</param>
    /// <param name="isDown">Whether the module is unheard. The end of that is always sent.</param>
    /// <param name="details">A digest of the rest. On a metered link its changes are rate-limited.</param>
    /// <param name="now">The time.</param>
    public bool IsDue(AlarmSet alarms, bool isDown, long details, Instant now)
    {
        if (!isDown)
        {
            lastUp = now;
        }

        bool hasNewState = isDown != wasDown
            && (!isDown || !pace.SendsMinimum || now.MsSince(lastUp) >= LastingDownMs);
        long sinceMs = now.MsSince(published);
        bool hasNewDetails = details != publishedDetails;
        IsHeldBack = hasNewSettings || hasNewState || pace.IsLive != wasLive || alarms.Bits != publishedAlarms.Bits
            || (hasNewDetails && !pace.SendsMinimum);
        bool isDue = joinsOther || sinceMs >= (IsHeldBack ? LeastGapMs : pace.HealthMs)
            || (hasNewDetails && sinceMs >= LeastGapMs && lesserChanges.TryTake(pace.FlapMs, pace.FlapClockMs));
        if (isDue)
        {
            IsHeldBack = false;
            joinsOther = false;
            hasNewSettings = false;
            wasLive = pace.IsLive;
            wasDown = isDown;
            published = now;
            publishedAlarms.CopyFrom(alarms);
            publishedDetails = details;
        }

        return isDue;
    }
}
