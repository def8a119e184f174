using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;
using static System.FormattableString;
using static Mc149.Gnss.Verification.Fields;

namespace Mc149.Gnss.Verification;

/// <summary>
/// The ephemerides against the receiver's time, against their successors, and against what they can be.
/// </summary>
internal static class EphemerisRelations
{
    private const double SecondsPerDay = 86_400;
    private const double HourSeconds = 3600;

    public static Relation[] All { get; } =
    [
        EachUsed("the week of x against that of the ephemerides", "weeks", 0.5, isGps: true, WeeksApart),
        EachUsed("toe against the receiver's time", "h", 4, isGps: true, (used, reading) =>
            HoursAfterEpoch(reading[used.Ephemeris, Toe], used, reading)),
        EachUsed("toc against toe", "h", 0.5, isGps: true, (used, reading) =>
            InWeek(reading[used.Ephemeris, Toc] - reading[used.Ephemeris, Toe]) / HourSeconds),
        EachUsed("the time of sending against the receiver's", "h", 4, isGps: true, (used, reading) =>
            used.Ephemeris[SentTime.Slot] == 0
                ? null
                : HoursAfterEpoch(reading[used.Ephemeris, SentTime], used, reading)),
        EachUsed("tb against the receiver's time in Moscow", "h", 1, isGps: false, TbHours),
        EachUsed("IODE against IODC", "issues", 0.5, isGps: true, (used, reading) =>
            Math.IEEERemainder(reading[used.Ephemeris, Iode] - reading[used.Ephemeris, Iodc], 256)),
        EachUsed("a satellite in use is healthy", "", 0.5, isGps: true, (used, reading) =>
            reading[used.Ephemeris, Health]),
        EachUsed("the frequency numbers of r against those of e", "channels", 0.1, isGps: false, (used, reading) =>
            reading[used.Measurement, Frequency] - reading[used.Ephemeris, OrbitFrequency]),

        // A spoofer's ephemerides break these too, so they count only in favour of a change that mends them.
        new("each GPS ephemeris against the one before", "m", 1, double.PositiveInfinity, GpsSuccessors),
        new("each GLONASS ephemeris against the one before", "m", 2, double.PositiveInfinity, GlonassSuccessors),

        Validity("GPS", isGps: true),
        Validity("GLONASS", isGps: false),

        // These are several times what the satellites have been seen to send.
        Within(Prn, 1, Satellites.LastGps),
        Within(SqrtA, 5100, 5200),
        Within(Eccentricity, 0, 0.05),
        Within(I0, 0.27, 0.34),
        Within(Tgd, -4e-8, 4e-8),
        Within(Af1, -2e-10, 2e-10),
        Within(Af2, -1e-16, 1e-16),
        Within(DeltaN, 0, 4e-9),
        Within(OmegaDot, -4e-9, 0),
        Within(IDot, -1e-9, 1e-9),
        Within(Cic, -1e-6, 1e-6),
        Within(Cis, -1e-6, 1e-6),
        Within(Crc, 0, 600),
        Within(Slot, Satellites.LastGps + 1, Satellites.Last),
        Within(OrbitFrequency, -7, 6),
        Within(Gamma, -3e-11, 3e-11),
        Within(AccelerationX, -1e-8, 1e-8),
        Within(AccelerationY, -1e-8, 1e-8),
        Within(AccelerationZ, -1e-8, 1e-8),
    ];

    private static double InWeek(double seconds) => Math.IEEERemainder(seconds, GpsTime.SecondsPerWeek);

    private static double HoursAfterEpoch(double weekSeconds, UsedSatellite used, Reading reading) =>
        InWeek(weekSeconds - (reading[used.Epoch.Solution, Time] / 1000)) / HourSeconds;

    private static Relation EachUsed(
        string name, string unit, double limit, bool isGps, Func<UsedSatellite, Reading, double?> error) =>
        new(name, unit, limit, limit, (sample, reading, residuals) =>
        {
            IEnumerable<UsedSatellite> allUsed =
                sample.Fixes.SelectMany(epoch => SatelliteModel.UsedAt(epoch, isGps, sample, reading));
            foreach (UsedSatellite used in allUsed)
            {
                if (error(used, reading) is { } value)
                {
                    residuals.Add(value);
                }
            }
        });

    // Around the turn of a week, an ephemeris may rightly be of either.
    private static double? WeeksApart(UsedSatellite used, Reading reading) =>
        Math.Abs(InWeek(used.Epoch.Solution[Time.Slot] / 1000)) < 4 * HourSeconds
            ? null
            : Math.IEEERemainder(reading[used.Epoch.Solution, Week] - reading[used.Ephemeris, OrbitWeek], 1024);

    private static double? TbHours(UsedSatellite used, Reading reading)
    {
        double moscowSeconds = (reading[used.Epoch.Solution, Time] / 1000) + GlonassOrbit.MoscowSeconds;
        return Math.IEEERemainder((60 * reading[used.Ephemeris, Tb]) - moscowSeconds, SecondsPerDay) / HourSeconds;
    }

    private static void GpsSuccessors(Sample sample, Reading reading, Residuals residuals)
    {
        foreach ((double[] old, double[] fresh) in sample.Source.Gps.Pairs)
        {
            double midway = reading[old, Toe] + (InWeek(reading[fresh, Toe] - reading[old, Toe]) / 2);
            if (SatelliteModel.GpsOrbitOf(old, reading)(midway) is { } before
                && SatelliteModel.GpsOrbitOf(fresh, reading)(midway) is { } after)
            {
                residuals.Add(after.MetresFrom(before), old[Prn.Slot], midway);
            }
        }
    }

    private static void GlonassSuccessors(Sample sample, Reading reading, Residuals residuals)
    {
        foreach ((double[] old, double[] fresh) in sample.Source.Glonass.Pairs)
        {
            double stepSeconds = Math.IEEERemainder(60 * (reading[fresh, Tb] - reading[old, Tb]), SecondsPerDay);
            double midway = (60 * reading[old, Tb]) + (stepSeconds / 2) - GlonassOrbit.MoscowSeconds;
            if (SatelliteModel.GlonassOrbitOf(old, reading, leapSeconds: 0)(midway) is { } before
                && SatelliteModel.GlonassOrbitOf(fresh, reading, leapSeconds: 0)(midway) is { } after)
            {
                residuals.Add(after.MetresFrom(before), old[Slot.Slot], midway);
            }
        }
    }

    private static Relation Validity(string system, bool isGps) =>
        Relation.Rule($"a receiver that uses {system} marks some of its ephemerides valid", (sample, reading, into) =>
        {
            const int LeastFrames = 4;
            EphemerisLog log = isGps ? sample.Source.Gps : sample.Source.Glonass;
            Field count = isGps ? GpsCount : GlonassCount;
            if (log.Frames >= LeastFrames && sample.Fixes.Any(epoch => epoch.Solution[count.Slot] > 0))
            {
                bool validIsSet = reading.Undo(log.IsValid, 1) == 1;
                into.Require((validIsSet ? log.ValidFrames : log.Frames - log.ValidFrames) > log.Frames / 10);
            }
        }) with
        { LeastResiduals = 1 };

    private static Relation Within(Field field, double least, double most) =>
        Relation.Rule(Invariant($"{field.Name} lies from {least} to {most}"), (sample, reading, into) =>
        {
            EphemerisLog log = field.FrameId == Prn.FrameId ? sample.Source.Gps : sample.Source.Glonass;
            foreach (double[] ephemeris in log.Latest)
            {
                double value = reading[ephemeris, field];
                into.Require(value >= least && value <= most);
            }
        });
}
