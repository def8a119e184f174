using Mc149.Gnss.Geometry;
using Mc149.Gnss.Solver;
using static Mc149.Gnss.Verification.Fields;

namespace Mc149.Gnss.Verification;

/// <summary>The measurements against the orbits and the receiver's own solution, for each system by itself.</summary>
internal static class OrbitRelations
{
    private const int LeastSatellites = 3;

    public static Relation[] All { get; } =
    [
        .. ForSystem("GPS", isGps: true),
        .. ForSystem("GLONASS", isGps: false),
        new("the GLONASS Doppler shifts against their frequencies", "times the GPS scatter", 1, 2.5, Frequencies),

        // The ionosphere is in these, and a receiver takes only a part of it out. An attack on its clock breaks them
        // for as long as it lasts, but a misreading does so from first to last.
        new("the clock offset against the GPS ranges", "m", 20, 150, ClockOffsets) { Quantile = 0.2 },
        new("the GLONASS offset against both systems' ranges", "m", 10, 60, GlonassOffsets) { Quantile = 0.2 },
        new("the clock's drift against the Doppler shifts", "m/s", 0.3, 3, Drifts) { Quantile = 0.2 },
    ];

    private static Relation[] ForSystem(string name, bool isGps) =>
    [
        new($"the {name} ranges against the orbits and the place", "m", isGps ? 2 : 4, 150, (sample, reading, into) =>
            Array.ForEach(sample.Fixes, epoch => Differences(RangeErrors(epoch, isGps, sample, reading), into))),
        new($"the {name} Doppler shifts against the orbits and the velocity", "m/s", 0.2, 8, (sample, reading, into) =>
            Array.ForEach(sample.Motion, epoch => Differences(RateErrors(epoch, isGps, sample, reading), into))),
        new($"the {name} elevations against the orbits", "°", 1, 2.5, (sample, reading, into) =>
            Directions(isGps, sample, reading, into, ElevationErrorDegrees)),
        new($"the {name} azimuths against the orbits", "°", 1.5, 4, (sample, reading, into) =>
            Directions(isGps, sample, reading, into, AzimuthErrorDegrees)),
    ];

    private static void Differences(IEnumerable<(UsedSatellite Used, double Error)> errors, Residuals residuals)
    {
        int start = residuals.Values.Count;
        foreach ((UsedSatellite used, double error) in errors)
        {
            residuals.Add(error, used.Number, used.Epoch.Seconds);
        }

        residuals.RemoveCommon(start);
    }

    private static IEnumerable<(UsedSatellite Used, double Error)> RangeErrors(
        SampledEpoch epoch, bool isGps, Sample sample, Reading reading)
    {
        LocalFrame place = SatelliteModel.PlaceOf(epoch, reading);
        double zenithMetres = Troposphere.ZenithMetres(place);
        return SatelliteModel.UsedAt(epoch, isGps, sample, reading)
            .Select(used => (used, SatelliteModel.RangeErrorMetres(used, place, zenithMetres, reading)));
    }

    private static IEnumerable<(UsedSatellite Used, double Error)> RateErrors(
        SampledEpoch epoch, bool isGps, Sample sample, Reading reading)
    {
        Vector3d place = reading[epoch.Solution, X, Y, Z];
        return SatelliteModel.UsedAt(epoch, isGps, sample, reading)
            .Where(used => used.Measurement[Doppler.Slot] != 0)
            .Select(used => (used, SatelliteModel.RateErrorMetresPerSecond(used, place, reading)));
    }

    // One channel is only 0.2 m/s, which shows where the same receiver's GPS is much better than that.
    private static void Frequencies(Sample sample, Reading reading, Residuals residuals)
    {
        const double LeastScatterMetresPerSecond = 0.04;
        var gps = new Residuals();
        var asInManual = new Reading();
        Array.ForEach(sample.Motion, epoch => Differences(RateErrors(epoch, isGps: true, sample, asInManual), gps));
        double scatter = LeastScatterMetresPerSecond + (3 * Residuals.Median(gps.Values.Select(Math.Abs)));
        foreach (SampledEpoch epoch in double.IsNaN(scatter) ? [] : sample.Motion)
        {
            IEnumerable<(UsedSatellite Used, double Error)> errors = RateErrors(epoch, isGps: false, sample, reading);
            Differences(errors.Select(one => (one.Used, one.Error / scatter)), residuals);
        }
    }

    // Null with too few satellites.
    private static double? Common(IEnumerable<(UsedSatellite Used, double Error)> errors)
    {
        double[] values = [.. errors.Select(one => one.Error)];
        return values.Length < LeastSatellites ? null : Residuals.Median(values);
    }

    private static void Directions(
        bool isGps, Sample sample, Reading reading, Residuals into, Func<double[], Vector3d, Reading, double> error)
    {
        foreach (SampledEpoch epoch in sample.Fixes)
        {
            LocalFrame place = SatelliteModel.PlaceOf(epoch, reading);
            foreach (UsedSatellite used in SatelliteModel.UsedAt(epoch, isGps, sample, reading))
            {
                if (used.Measurement[Elevation.Slot] != 0 || used.Measurement[Azimuth.Slot] != 0)
                {
                    into.Add(error(used.Measurement, SatelliteModel.DirectionTo(used, place, reading), reading));
                }
            }
        }
    }

    private static double ElevationErrorDegrees(double[] r, Vector3d direction, Reading reading) =>
        reading[r, Elevation] - double.RadiansToDegrees(Math.Asin(direction.Z));

    private static double AzimuthErrorDegrees(double[] r, Vector3d direction, Reading reading) =>
        Math.IEEERemainder(reading[r, Azimuth] - double.RadiansToDegrees(Math.Atan2(direction.X, direction.Y)), 360);

    // In these three, a field of zero is one that the receiver does not give.
    private static void ClockOffsets(Sample sample, Reading reading, Residuals residuals)
    {
        foreach (SampledEpoch epoch in sample.Fixes.Where(epoch => epoch.Solution[Clock.Slot] != 0))
        {
            if (Common(RangeErrors(epoch, isGps: true, sample, reading)) is { } metres)
            {
                residuals.Add(metres - reading[epoch.Solution, Clock]);
            }
        }
    }

    private static void GlonassOffsets(Sample sample, Reading reading, Residuals residuals)
    {
        foreach (SampledEpoch epoch in sample.Fixes.Where(epoch => epoch.Solution[GlonassOffset.Slot] != 0))
        {
            double? gpsMetres = Common(RangeErrors(epoch, isGps: true, sample, reading));
            if (Common(RangeErrors(epoch, isGps: false, sample, reading)) - gpsMetres is { } metres)
            {
                residuals.Add(metres - reading[epoch.Solution, GlonassOffset]);
            }
        }
    }

    private static void Drifts(Sample sample, Reading reading, Residuals residuals)
    {
        foreach (SampledEpoch epoch in sample.Fixes.Where(epoch => epoch.Solution[Drift.Slot] != 0))
        {
            double? metresPerSecond = Common(RateErrors(epoch, isGps: true, sample, reading))
                ?? Common(RateErrors(epoch, isGps: false, sample, reading));
            if (metresPerSecond != null)
            {
                residuals.Add(metresPerSecond.Value - reading[epoch.Solution, Drift]);
            }
        }
    }
}
