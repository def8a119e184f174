using Mc149.Gnss.Orbits;

namespace Mc149.Gnss.Rtcm;

/// <summary>Joins a base's frames of observations into whole epochs, and gives each epoch once.</summary>
/// <param name="onEpoch">Takes its time, the milliseconds since the epoch before, and its frames.</param>
internal sealed class BaseEpochAssembler(Action<long, long, byte[]> onEpoch)
{
    private const long MsPerDay = 86_400_000;
    private const int MostEpochBytes = 8192;

    // Frames whose times are this close are of one epoch.
    private const long SameEpochMs = 50;

    // For so long after GPS, an epoch without it is taken for the rest of one that was sent in parts.
    private const long GpsLastsMs = 10_000;

    private readonly List<RtcmFrame> open = [];
    private long? openDayMs;
    private long? gpsDayMs;

    /// <summary>Needed to turn GLONASS's times into GPS time.</summary>
    public int LeapSeconds { get; set; } = GpsTime.AssumedLeapSeconds;

    /// <summary>In GPS time, but the day is unknown. Compare it with <see cref="MsBetween"/>.</summary>
    public long? NewestDayMs { get; private set; }

    /// <summary>Ignores whole days, since GLONASS gives only a time of day.</summary>
    public static long MsBetween(long fromMs, long toMs) => (long)Math.IEEERemainder(toMs - fromMs, MsPerDay);

    public void Add(RtcmFrame frame)
    {
        long? dayMs = frame.GpsWeekMs ?? (frame.MoscowDayMs + (1000L * (LeapSeconds - GlonassOrbit.MoscowSeconds)));
        bool isNewEpoch = (dayMs, openDayMs) is (long one, long other) && Math.Abs(MsBetween(one, other)) > SameEpochMs;

        // A relay that leaves out an epoch's last system also leaves out the mark of its end.
        if (isNewEpoch || open.Sum(one => one.Bytes.Length) + frame.Bytes.Length > MostEpochBytes)
        {
            CloseEpoch();
        }

        gpsDayMs = frame.GpsWeekMs ?? gpsDayMs;
        open.Add(frame);
        openDayMs ??= dayMs;
        if (!frame.HasMore)
        {
            CloseEpoch();
        }
    }

    /// <summary>Drops the frames of an epoch that is not yet whole.</summary>
    public void DropOpen()
    {
        open.Clear();
        openDayMs = null;
    }

    // Some bases send each epoch twice, in the older messages and as MSM. Others send GLONASS apart, or misdate it.
    private bool IsPartOfEarlierEpoch(long dayMs)
    {
        bool lacksGps = open.TrueForAll(frame => frame.GpsWeekMs == null);
        return (NewestDayMs is { } newest && MsBetween(newest, dayMs) == 0)
            || (lacksGps && gpsDayMs is { } gps && Math.Abs(MsBetween(gps, dayMs)) <= GpsLastsMs);
    }

    private void CloseEpoch()
    {
        if (openDayMs is { } dayMs && !IsPartOfEarlierEpoch(dayMs))
        {
            long stepMs = Math.Abs(MsBetween(NewestDayMs ?? dayMs, dayMs));
            NewestDayMs = dayMs;
            byte[] frames = [.. open.SkipLast(1).SelectMany(frame => frame.Bytes), .. open[^1].AsLast().Bytes];
            onEpoch(dayMs, stepMs, frames);
        }

        DropOpen();
    }
}
