using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>
/// One value that a sentence without a time repeats from one that has a time, as VTG does RMC's speed.
/// </summary>
internal sealed class RepeatedValue(Sentences kind, OrderVote vote)
{
    private long lastTimed = Scaled.Unknown;
    private long lastTrailing = Scaled.Unknown;

    /// <summary>
    /// Takes both versions of an epoch's value, and votes on the sentence that came just before that epoch.
    /// </summary>
    public void Compare(SentenceLayout layout, long timed, long untimed)
    {
        long inGap = (layout.Before & kind) != 0 ? untimed : lastTrailing;
        if (inGap != Scaled.Unknown && timed != Scaled.Unknown && lastTimed != Scaled.Unknown)
        {
            vote.Count(inGap == lastTimed, inGap == timed);
        }

        lastTimed = timed;
        lastTrailing = (layout.After & ~layout.Between & kind) != 0 ? untimed : Scaled.Unknown;
    }

    public void Forget() => lastTimed = lastTrailing = Scaled.Unknown;
}
