using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Timing;

/// <summary>Says when the receiver's UTC may be a whole second out for want of the leap count.</summary>
internal sealed class LeapSecondMonitor
{
    private const int AlmanacSeconds = 750;
    private const int GuardSeconds = 5;

    // A receiver may change its count at GPS midnight, which is the count itself before UTC's.
    private const int SettleSeconds = 30;

    private long leapSeconds = Scaled.Unknown;
    private long settledAtSecond;
    private int fixSeconds;
    private bool wasLeapSecond;

    /// <summary>
    /// Leap seconds that have been seen to pass. Added to UTC, they give a count that runs on evenly.
    /// </summary>
    public long LeapsPassed;

    /// <summary>Whether UTC is sure enough to set a clock by.</summary>
    public bool IsCountSure;

    /// <summary>Whether a leap second may be happening.</summary>
    public bool IsInDoubt;

    /// <summary>The receiver may have restarted, and so have forgotten the count.</summary>
    public void Forget()
    {
        IsCountSure = false;
        fixSeconds = 0;
    }

    /// <summary>Call once for each second.</summary>
    public void Observe(Epoch epoch, long unixSecond, bool hasFix)
    {
        LeapsPassed += wasLeapSecond ? 1 : 0;
        wasLeapSecond = epoch.IsLeapSecond;
        if (epoch.IsNmea)
        {
            // NMEA hides the count, but a whole almanac has brought it.
            fixSeconds += hasFix && !IsCountSure ? 1 : 0;
            IsCountSure |= fixSeconds > AlmanacSeconds;
        }
        else
        {
            IsCountSure = epoch.LeapSeconds != Scaled.Unknown;
            if (IsCountSure && leapSeconds != Scaled.Unknown && leapSeconds != epoch.LeapSeconds)
            {
                settledAtSecond = unixSecond + SettleSeconds;
                LeapsPassed += epoch.LeapSeconds - leapSeconds;
            }

            leapSeconds = epoch.LeapSeconds;
        }

        IsInDoubt = epoch.IsLeapSecond || Calendar.IsNearHalfYear(unixSecond, GuardSeconds)
            || (unixSecond < settledAtSecond && unixSecond >= settledAtSecond - SettleSeconds);
    }
}
