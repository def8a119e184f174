using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>How far the receiver's clock and the host's have each moved between two epochs that have a time.</summary>
internal sealed class TimeStep
{
    // Without a date, a longer step back is rather a night that has passed.
    private const long LongestStepBackMs = 3_600_000;
    private const long LeapGuardSeconds = 60;

    private long unixMs = Scaled.Unknown;
    private long timeOfDayMs = Scaled.Unknown;
    private long gpsMs;
    private long leapSeconds;
    private Instant arrival;

    public long ReceiverMs;

    /// <summary>Unknown in a file.</summary>
    public long HostUs;

    /// <summary>Whether UTC may honestly step by a second here.</summary>
    public bool MayLeap;

    /// <summary>Whether no epoch before the latest had a time.</summary>
    public bool IsFirst;

    /// <summary>False if this epoch makes no step: it has no time, or is the first that has.</summary>
    public bool Take(Epoch epoch)
    {
        // A fix in NMEA without a date still has a time of day.
        long nowOfDayMs = epoch.UnixMs != Scaled.Unknown ? epoch.UnixMs % Calendar.MsPerDay
            : epoch.IsNmea && epoch.Fix == Fix.Ok ? epoch.ReceiverMs
            : Scaled.Unknown;
        IsFirst = timeOfDayMs == Scaled.Unknown;
        if (nowOfDayMs == Scaled.Unknown)
        {
            return false;
        }

        if (!IsFirst)
        {
            ReceiverMs = StepTo(epoch, nowOfDayMs);
            HostUs = arrival.IsKnown ? epoch.Arrival.NsSince(arrival) / 1000 : Scaled.Unknown;
            MayLeap = epoch.UnixMs == Scaled.Unknown
                ? nowOfDayMs < 2000 || nowOfDayMs >= Calendar.MsPerDay
                : Calendar.IsNearHalfYear(epoch.UnixMs / 1000, LeapGuardSeconds);
        }

        unixMs = epoch.UnixMs;
        timeOfDayMs = nowOfDayMs;
        gpsMs = epoch.GpsMs;
        leapSeconds = epoch.LeapSeconds;
        arrival = epoch.Arrival;
        return !IsFirst;
    }

    public void Forget() => timeOfDayMs = Scaled.Unknown;

    private long StepTo(Epoch epoch, long nowOfDayMs)
    {
        if (epoch.UnixMs == Scaled.Unknown || unixMs == Scaled.Unknown)
        {
            return Scaled.Modulo(nowOfDayMs - timeOfDayMs + LongestStepBackMs, Calendar.MsPerDay) - LongestStepBackMs;
        }

        // UTC moves when an assumed leap count gives way to the real one. The receiver's clock does not.
        bool countIsAssumed = epoch.LeapSeconds == Scaled.Unknown || leapSeconds == Scaled.Unknown;
        return countIsAssumed && epoch.GpsMs != Scaled.Unknown && gpsMs != Scaled.Unknown
            ? epoch.GpsMs - gpsMs
            : epoch.UnixMs - unixMs;
    }
}
