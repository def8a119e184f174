using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>Dates the NMEA epochs that have only a time of day, and mends dates that have rolled over.</summary>
internal sealed class NmeaDates
{
    private const long DaysPerRollover = 1024 * 7;

    // No log is longer, so a date that would land further off is not a rollover of this log's.
    private const long LongestLogDays = 3 * 366;

    // How long a date carries over a gap: briefly if the stream has its own dates, longer for the user's date.
    private const long ShortBreakMs = 120_000;
    private const long LongBreakMs = 6 * 3_600_000;

    // So many undated fixes in a row are put down to wild time stamps, and not to a gap.
    private const int MostMisses = 2;

    private long datedDay = Scaled.Unknown;
    private long datedMs;
    private long earlierDay;
    private long earlierMs;
    private long longestBreakMs;
    private bool isUsersDate;
    private int misses;
    private long earliestDay = Scaled.Unknown;
    private long latestDay;
    private long file;

    // The user's date, until the first epoch has been dated; and how the clock has run since the log began.
    private long startDay = Scaled.Unknown;
    private long undatedMs = Scaled.Unknown;
    private long undatedMidnights;

    /// <summary>Takes the user's word for the day on which a log starts.</summary>
    /// <param name="unixDay">That day.</param>
    /// <param name="datesUndated">False to use it only against a rollover.</param>
    public void StartOn(long unixDay, bool datesUndated)
    {
        startDay = datesUndated ? unixDay : Scaled.Unknown;
        earliestDay = unixDay - 1;
        latestDay = unixDay;
    }

    /// <summary>The user's date, or the next if the clock has run over midnight before the first fix.</summary>
    public long StartDayAt(long timeOfDayMs) =>
        startDay == Scaled.Unknown ? startDay : startDay + MidnightsUndated(timeOfDayMs);

    /// <summary>A date as it was sent, moved by whole rollovers if that brings it into the log's own time.</summary>
    public long Mend(long unixDay)
    {
        if (earliestDay == Scaled.Unknown || unixDay == Scaled.Unknown)
        {
            return unixDay;
        }

        long moved = earliestDay + Scaled.Modulo(unixDay - earliestDay, DaysPerRollover);
        return moved <= latestDay + LongestLogDays ? moved : unixDay;
    }

    /// <summary>The last date, unless a break since then makes it doubtful.</summary>
    public long CarriedDay(long timeOfDayMs)
    {
        if (datedDay == Scaled.Unknown || timeOfDayMs == Scaled.Unknown)
        {
            return Scaled.Unknown;
        }

        // A ZDA may run a moment ahead of its epoch, also across midnight.
        // And a long step may turn out to have been one wild stamp.
        long stepMs = SentenceTime.StepMs(datedMs, timeOfDayMs);
        if (stepMs >= -ShortBreakMs && stepMs <= longestBreakMs)
        {
            return datedDay + SentenceTime.Midnights(datedMs, timeOfDayMs);
        }

        bool returns = isUsersDate && Scaled.Abs(SentenceTime.StepMs(earlierMs, timeOfDayMs)) <= ShortBreakMs;
        return returns ? earlierDay + SentenceTime.Midnights(earlierMs, timeOfDayMs) : Scaled.Unknown;
    }

    public void NoteZda(long unixDay, long timeOfDayMs)
    {
        if (unixDay != Scaled.Unknown && timeOfDayMs != Scaled.Unknown)
        {
            isUsersDate = false;
            Keep(Mend(unixDay), timeOfDayMs);
        }
    }

    /// <summary>An epoch has been dated, and is believed.</summary>
    public void NoteDated(long unixDay, long timeOfDayMs, bool hasOwnDate)
    {
        isUsersDate = !hasOwnDate && (isUsersDate || datedDay == Scaled.Unknown);
        startDay = Scaled.Unknown;
        if (unixDay > latestDay && unixDay <= latestDay + LongestLogDays)
        {
            latestDay = unixDay;
        }

        Keep(unixDay, timeOfDayMs);
    }

    /// <summary>
    /// An epoch could not be dated. The last date is dropped after a real gap, since the same time of day will come
    /// again; and so is the date in the ZDA of a receiver that has no fix.
    /// </summary>
    public void NoteUndated(long timeOfDayMs, bool hasFix)
    {
        undatedMidnights = MidnightsUndated(timeOfDayMs);
        undatedMs = timeOfDayMs;
        misses += hasFix ? 1 : 0;
        if (misses > MostMisses || (datedMs == timeOfDayMs && !isUsersDate))
        {
            datedDay = Scaled.Unknown;
        }
    }

    public void NoteRestart() => datedDay = isUsersDate ? datedDay : Scaled.Unknown;

    /// <summary>Another file may be of any day, so the last date bridges only a short break to it.</summary>
    public void NoteFile(long number)
    {
        if (number != file)
        {
            longestBreakMs = ShortBreakMs;
        }

        file = number;
    }

    /// <summary>The first date in a file also dates the epochs just before it.</summary>
    public void NoteFirstDate(long firstUnixMs)
    {
        if (firstUnixMs != Scaled.Unknown)
        {
            isUsersDate = false;
            Keep(firstUnixMs / Calendar.MsPerDay, firstUnixMs % Calendar.MsPerDay);
        }
    }

    // A cold receiver counts from about midnight, and then leaps to the true time.
    private long MidnightsUndated(long timeOfDayMs)
    {
        bool runsOn = undatedMs != Scaled.Unknown
            && Scaled.Abs(SentenceTime.StepMs(undatedMs, timeOfDayMs)) <= ShortBreakMs;
        return runsOn ? undatedMidnights + SentenceTime.Midnights(undatedMs, timeOfDayMs) : 0;
    }

    private void Keep(long unixDay, long timeOfDayMs)
    {
        earlierDay = Scaled.Or(datedDay, unixDay);
        earlierMs = datedDay == Scaled.Unknown ? timeOfDayMs : datedMs;
        datedDay = unixDay;
        datedMs = timeOfDayMs;
        longestBreakMs = isUsersDate ? LongBreakMs : ShortBreakMs;
        misses = 0;
    }
}
