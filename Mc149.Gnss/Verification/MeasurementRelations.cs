using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Solver;
using Mc149.Protocol.Portable.Nvmx;
using static Mc149.Gnss.Verification.Fields;

namespace Mc149.Gnss.Verification;

/// <summary>What r and s must agree with, even in a capture that has no ephemeris.</summary>
internal static class MeasurementRelations
{
    private const double LongestStepSeconds = 60;

    // On the move, the Doppler shifts at both ends of a longer step do not tell the way between.
    private const double LongestMovingStepSeconds = 2;

    private delegate double? StepError(double[] before, double[] after, double seconds, Reading reading);

    public static Relation[] All { get; } =
    [
        .. ForSystem("GPS", isGps: true),
        .. ForSystem("GLONASS", isGps: false),
        Count("GPS", GpsCount, isGps: true),
        Count("GLONASS", GlonassCount, isGps: false),
        Relation.Rule("a fix has three satellites in use", Uses) with { Quantile = 0.1 },
        new("the GDOP against the satellites in use", "%", 15, 55, Dops),
        EachUsed("a satellite in use has a number from 1 to 56", (r, reading) =>
            reading[r, Satellite] is >= 1 and <= Satellites.Last),
        EachUsed("a satellite in use has an ephemeris", (r, reading) => IsBlank(r) || reading[r, HasEphemeris] == 1),
        EachUsed("a satellite in use has a good range", (r, reading) => IsBlank(r) || reading[r, IsRangeGood] == 1),
        EachUsed("a signal takes 55 to 105 ms from its satellite", (r, reading) =>
            r[HasEphemeris.Slot] == 0 || reading[r, Delay] is > 0.055 and < 0.105),
        Relation.Rule("the strongest signal of a fix has 28 to 60 dB-Hz", Strengths),
        Strengths("GPS", isGps: true),
        Strengths("GLONASS", isGps: false),
        Relation.Rule("an excluded satellite is unused, and as low or as weak as its reason says", Exclusions),
    ];

    private static Relation[] ForSystem(string name, bool isGps) =>
    [
        new($"the {name} phases against the ranges", "m", 3, 100, (sample, reading, into) =>
            Steps(sample.Fixes, isGps, reading, into, PhaseLessRangeMetres)),
        new($"the {name} phases against the Doppler shifts", "m/s", 0.3, 30, (sample, reading, into) =>
            Steps(Smooth(sample, reading), isGps, reading, into, PhaseLessDoppler)),
        new($"the {name} ranges against the Doppler shifts", "m", 3, 100, (sample, reading, into) =>
            Steps(Smooth(sample, reading), isGps, reading, into, RangeLessDopplerMetres)),
    ];

    private static IEnumerable<SampledEpoch> Smooth(Sample sample, Reading reading) =>
        sample.Fixes.Where(epoch => IsSmooth(epoch, reading));

    private static bool IsSmooth(SampledEpoch epoch, Reading reading) =>
        !(epoch.IsMoving || epoch.Next?.IsMoving == true)
        || SolutionRelations.StepSeconds(epoch, reading) <= LongestMovingStepSeconds;

    private static IEnumerable<double[]> UsedAt(SampledEpoch epoch) =>
        epoch.Measurements.Where(r => r[IsUsed.Slot] == 1);

    private static void Steps(
        IEnumerable<SampledEpoch> epochs, bool isGps, Reading reading, Residuals residuals, StepError error)
    {
        foreach (SampledEpoch epoch in epochs)
        {
            if (SolutionRelations.StepSeconds(epoch, reading) is not (> 0 and <= LongestStepSeconds and double seconds))
            {
                continue;
            }

            int start = residuals.Values.Count;
            foreach (double[] before in UsedAt(epoch).Where(r => IsGps(r) == isGps))
            {
                if (epoch.Next!.MeasurementOf(before[Satellite.Slot]) is { } after
                    && error(before, after, seconds, reading) is { } value)
                {
                    residuals.Add(value, before[Satellite.Slot], epoch.Seconds);
                }
            }

            residuals.RemoveCommon(start);
        }
    }

    // In these, null stands for a measurement that the receiver does not give.
    private static double? PhaseMetres(double[] before, double[] after, Reading reading) =>
        before[Phase.Slot] == 0 || after[Phase.Slot] == 0
            ? null
            : (reading[after, Phase] - reading[before, Phase]) * SatelliteModel.WavelengthMetres(before, reading);

    private static double? RangeMetres(double[] before, double[] after, Reading reading) =>
        after[IsUsed.Slot] == 0
            ? null
            : (reading[after, Delay] - reading[before, Delay]) * Satellites.LightMetresPerSecond;

    private static double? DopplerMetresPerSecond(double[] before, double[] after, Reading reading) =>
        before[Doppler.Slot] == 0 || after[Doppler.Slot] == 0
            ? null
            : -(reading[before, Doppler] + reading[after, Doppler]) / 2
                * SatelliteModel.WavelengthMetres(before, reading);

    private static double? PhaseLessRangeMetres(double[] before, double[] after, double seconds, Reading reading) =>
        PhaseMetres(before, after, reading) - RangeMetres(before, after, reading);

    private static double? PhaseLessDoppler(double[] before, double[] after, double seconds, Reading reading) =>
        (PhaseMetres(before, after, reading) / seconds) - DopplerMetresPerSecond(before, after, reading);

    private static double? RangeLessDopplerMetres(double[] before, double[] after, double seconds, Reading reading) =>
        RangeMetres(before, after, reading) - (DopplerMetresPerSecond(before, after, reading) * seconds);

    private static Relation Count(string system, Field count, bool isGps) =>
        new($"the count of {system} satellites against those in use", "satellites", 0.5, 0.5, (sample, reading, into) =>
        {
            foreach (SampledEpoch epoch in Complete(sample).Where(epoch => epoch.Measurements.Count > 0))
            {
                int used = epoch.Measurements.Count(
                    r => reading[r, IsUsed] == 1 && (reading[r, Satellite] <= Satellites.LastGps) == isGps);
                into.Add(reading[epoch.Solution, count] - used);
            }
        })
        {
            // A lost r spoils its epoch, so a few sound ones are proof enough.
            Quantile = 0.1,
        };

    private static void Uses(Sample sample, Reading reading, Residuals residuals)
    {
        foreach (SampledEpoch epoch in Complete(sample).Where(epoch => epoch.Measurements.Count >= 4))
        {
            residuals.Require(epoch.Measurements.Count(r => reading[r, IsUsed] == 1) >= 3);
        }
    }

    private static SampledEpoch[] Complete(Sample sample) => sample.IsLossy ? [] : sample.Fixes;

    // Receivers differ in whether GLONASS has a clock of its own in it, and some give the PDOP.
    private static void Dops(Sample sample, Reading reading, Residuals residuals)
    {
        const int LeastSatellites = 6;
        const double GdopPerPdop = 1.15;
        foreach (SampledEpoch epoch in Complete(sample).Where(epoch => epoch.Solution[Gdop.Slot] is > 0 and < 30))
        {
            // All are taken for satellites of one system, with one clock.
            Residual[] sky =
            [
                .. UsedAt(epoch).Where(r => r[Elevation.Slot] != 0)
                    .Select(r => new Residual(Satellite: 1, DirectionOf(r, reading), Metres: 1, Weight: 1)),
            ];
            if (sky.Length >= LeastSatellites && LeastSquares.Fit(sky, Satellites.AllBits) is { } fit)
            {
                double gdop = GdopPerPdop * Math.Sqrt(fit.Variance.X + fit.Variance.Y + fit.Variance.Z);
                residuals.Add(100 * Math.Log(reading[epoch.Solution, Gdop] / gdop));
            }
        }
    }

    private static Vector3d DirectionOf(double[] r, Reading reading)
    {
        (double sinElevation, double cosElevation) = Math.SinCos(double.DegreesToRadians(reading[r, Elevation]));
        (double sinAzimuth, double cosAzimuth) = Math.SinCos(double.DegreesToRadians(reading[r, Azimuth]));
        return new Vector3d(cosElevation * sinAzimuth, cosElevation * cosAzimuth, sinElevation);
    }

    // A source without ranges gives only the sky, and rightly clears both flags.
    private static bool IsBlank(double[] r) =>
        r[Delay.Slot] == 0 && r[HasEphemeris.Slot] == 0 && r[IsRangeGood.Slot] == 0;

    private static Relation EachUsed(string name, Func<double[], Reading, bool> holds) =>
        Relation.Rule(name, (sample, reading, residuals) =>
        {
            foreach (double[] r in sample.Fixes.SelectMany(UsedAt))
            {
                residuals.Require(holds(r, reading));
            }
        });

    private static void Strengths(Sample sample, Reading reading, Residuals residuals)
    {
        foreach (SampledEpoch epoch in sample.Fixes.Where(epoch => epoch.Measurements.Any(r => r[Snr.Slot] != 0)))
        {
            residuals.Require(epoch.Measurements.Max(r => reading[r, Snr]) is >= 28 and <= 60);
        }
    }

    // An antenna may favour one system, so this allows less than for the whole fix.
    private static Relation Strengths(string system, bool isGps) =>
        Relation.Rule($"the strongest of four {system} signals in use has 26 to 60 dB-Hz", (sample, reading, into) =>
        {
            foreach (SampledEpoch epoch in sample.Fixes)
            {
                double[][] used = [.. UsedAt(epoch).Where(r => IsGps(r) == isGps && r[Snr.Slot] != 0)];
                if (used.Length >= 4)
                {
                    into.Require(used.Max(r => reading[r, Snr]) is >= 26 and <= 60);
                }
            }
        });

    // The manual's masks are 33 dB-Hz and 13 degrees.
    private static void Exclusions(Sample sample, Reading reading, Residuals residuals)
    {
        foreach (SampledEpoch epoch in sample.Fixes)
        {
            foreach (double[] s in epoch.Exclusions)
            {
                double[]? r = epoch.MeasurementOf(reading.Undo(Satellite, reading[s, Excluded]));
                if (r == null)
                {
                    continue;
                }

                residuals.Require(reading[r, IsUsed] == 0 && (ExclusionReason)reading[s, Reason] switch
                {
                    ExclusionReason.LowSnr => reading[r, Snr] <= 35,
                    ExclusionReason.LowElevation => reading[r, Elevation] <= 16,
                    ExclusionReason.None => false,
                    ExclusionReason other => Enum.IsDefined(other),
                });
            }
        }
    }
}
