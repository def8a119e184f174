using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>
/// Turns the receiver's time into UTC.
/// Every rule about weeks and leap seconds is here, and those about dates in <see cref="Dates"/>.
/// The host's clock plays no part: a board may boot in 1970 or 2060.
/// </summary>
internal sealed class ReceiverClock
{
    public const long MsPerWeek = 7 * Calendar.MsPerDay;

    /// <summary>2020-01-01. The window of 1024 weeks lasts until August 2039.</summary>
    public const int DefaultWeekFloorUnixDay = 18_262;

    /// <summary>Right since 2017; used until the module has learnt the count.</summary>
    public const int AssumedLeapSeconds = 18;

    private const long GpsEpochUnixMs = 3657 * Calendar.MsPerDay;

    // Without a fix, time is believed only while it runs on from a time that was. A leap second steps it back by one.
    private const long MaxStepBackMs = 2000;
    private const long MaxStepForwardMs = 3_600_000;

    private long believedUnixMs = Scaled.Unknown;
    private long lastGpsMs = Scaled.Unknown;
    private long lastLeapSeconds;

    public readonly NmeaDates Dates = new();

    public long WeekFloorUnixDay = DefaultWeekFloorUnixDay;

    /// <summary>The last time that the receiver gave, believed or not.</summary>
    public long SaidUnixMs = Scaled.Unknown;

    /// <summary>Rises each time that the receiver is seen to have started afresh.</summary>
    public int Restarts;

    /// <summary>Whether the latest NVMX had a count of leap seconds that can be right.</summary>
    public bool HasLeapCount;

    /// <summary>While set, epochs are dated as if it had none, and so count as unsure.</summary>
    public bool IgnoresLeapCount;

    public void NoteRestart()
    {
        Restarts++;
        believedUnixMs = lastGpsMs = Scaled.Unknown;
        Dates.NoteRestart();
    }

    /// <summary>Dates an NVMX epoch from its x message.</summary>
    public void StampGps(Epoch epoch, int week, int leapSeconds)
    {
        long gpsMs = (week * MsPerWeek) + epoch.ReceiverMs;
        long floorGpsMs = (WeekFloorUnixDay * Calendar.MsPerDay) - GpsEpochUnixMs;
        StampGpsMs(epoch, floorGpsMs + Scaled.Modulo(gpsMs - floorGpsMs, 1024 * MsPerWeek), leapSeconds);
    }

    /// <summary>Dates an NVMX epoch whose x was lost, in the week that follows on from the last one.</summary>
    public void StampTimeOfWeek(Epoch epoch)
    {
        if (lastGpsMs != Scaled.Unknown)
        {
            StampGpsMs(epoch, lastGpsMs + Scaled.Modulo(epoch.ReceiverMs - lastGpsMs, MsPerWeek), lastLeapSeconds);
        }
    }

    /// <summary>Dates an NMEA epoch: as sent, or else by the last date, or else by the user's.</summary>
    public void StampUtc(Epoch epoch, long sentDay, long carriedDay)
    {
        long timeOfDayMs = epoch.ReceiverMs;
        if (timeOfDayMs == Scaled.Unknown)
        {
            Believe(epoch, Scaled.Unknown, false);
            return;
        }

        long day = sentDay != Scaled.Unknown
            ? Dates.Mend(sentDay)
            : Scaled.Or(Dates.CarriedDay(timeOfDayMs), Scaled.Or(carriedDay, Dates.StartDayAt(timeOfDayMs)));
        if (Believe(epoch, day == Scaled.Unknown ? day : (day * Calendar.MsPerDay) + timeOfDayMs, epoch.Fix == Fix.Ok))
        {
            epoch.IsLeapSecond = timeOfDayMs >= Calendar.MsPerDay;
            Dates.NoteDated(day, timeOfDayMs, sentDay != Scaled.Unknown);
        }
        else
        {
            Dates.NoteUndated(timeOfDayMs, epoch.Fix == Fix.Ok);
        }
    }

    // The count was 13 in 1999, has been 18 since 2017, and can change by one a year from the end of 2026.
    private static bool CanBeRight(long leapSeconds, long unixDay)
    {
        const long Day1999 = 10_592;
        const long Day2017 = 17_167;
        const long LastKnownDay = 20_817;
        long slack = unixDay <= LastKnownDay ? 0 : 1 + ((unixDay - LastKnownDay) / 365);
        long least = unixDay > Day2017 ? AssumedLeapSeconds - slack : unixDay > Day1999 ? 13 : 0;
        return leapSeconds >= least && leapSeconds <= AssumedLeapSeconds + slack;
    }

    private void StampGpsMs(Epoch epoch, long gpsMs, long leapSeconds)
    {
        HasLeapCount = leapSeconds != 0 && CanBeRight(leapSeconds, (gpsMs + GpsEpochUnixMs) / Calendar.MsPerDay);
        if (!HasLeapCount || IgnoresLeapCount)
        {
            leapSeconds = 0;
        }

        long unixMs = gpsMs + GpsEpochUnixMs - ((leapSeconds == 0 ? AssumedLeapSeconds : leapSeconds) * 1000);

        // The time of a suspect solution is believed only if the receiver already knows the leap count.
        bool isVouchedFor = epoch.Fix == Fix.Ok || (epoch.Fix == Fix.Suspect && leapSeconds != 0);
        if (Believe(epoch, epoch.ReceiverMs < MsPerWeek + 1000 ? unixMs : Scaled.Unknown, isVouchedFor))
        {
            epoch.GpsMs = lastGpsMs = gpsMs;
            lastLeapSeconds = leapSeconds;
            epoch.LeapSeconds = leapSeconds == 0 ? Scaled.Unknown : leapSeconds;
        }
    }

    private bool Believe(Epoch epoch, long unixMs, bool isVouchedFor)
    {
        SaidUnixMs = Scaled.Or(unixMs, SaidUnixMs);
        bool runsOn = unixMs != Scaled.Unknown && believedUnixMs != Scaled.Unknown
            && unixMs - believedUnixMs >= -MaxStepBackMs && unixMs - believedUnixMs <= MaxStepForwardMs;
        if (runsOn || (unixMs != Scaled.Unknown && isVouchedFor))
        {
            epoch.UnixMs = believedUnixMs = unixMs;
            return true;
        }

        if (believedUnixMs != Scaled.Unknown && !isVouchedFor)
        {
            NoteRestart();
        }

        return false;
    }
}
