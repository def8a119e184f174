using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Timing;

/// <summary>Picks one epoch for each second, at any rate, and names that second.</summary>
internal sealed class WholeSecond
{
    // Half the step at 20 Hz. The receiver's own clock may miss the second by a millisecond or so.
    private const long MaxMissMs = 25;

    private long lastEpochUnixMs;

    public long UnixSecond;

    public bool IsLeapSecond;

    /// <summary>Seconds since 1980-01-06; NVMX only.</summary>
    public long GpsSecond;

    /// <summary>Whether the epoch is the one at the second itself, which the pulse marks.</summary>
    public bool IsOnTheSecond;

    /// <summary>True if this epoch stands for a second that had none yet.</summary>
    public bool Take(Epoch epoch)
    {
        if (epoch.UnixMs == Scaled.Unknown)
        {
            return false;
        }

        long second = Scaled.Divide(epoch.UnixMs, 1000);
        long missMs = epoch.UnixMs - (second * 1000);
        bool closerOneFollows = missMs < -MaxMissMs && Scaled.Abs(epoch.UnixMs - lastEpochUnixMs) is < 900 or > 1100;
        bool isLeap = epoch.IsLeapSecond && missMs >= 0;
        second -= epoch.IsLeapSecond && missMs < 0 ? 1 : 0;
        long gpsSecond = epoch.GpsMs == Scaled.Unknown ? Scaled.Unknown : Scaled.Divide(epoch.GpsMs, 1000);
        lastEpochUnixMs = epoch.UnixMs;
        if (closerOneFollows || (second == UnixSecond && isLeap == IsLeapSecond && gpsSecond == GpsSecond))
        {
            return false;
        }

        UnixSecond = second;
        IsLeapSecond = isLeap;
        GpsSecond = gpsSecond;
        IsOnTheSecond = Scaled.Abs(missMs) < MaxMissMs;
        return true;
    }
}
