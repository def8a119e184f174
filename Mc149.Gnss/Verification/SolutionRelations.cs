using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;
using Mc149.Protocol.Portable.Nvmx;
using static Mc149.Gnss.Verification.Fields;

namespace Mc149.Gnss.Verification;

/// <summary>What x, h and w say twice, and what follows from one epoch to the next.</summary>
internal static class SolutionRelations
{
    private const double MetresPerDegree = 111_320;
    private const double WeekMs = GpsTime.SecondsPerWeek * 1000.0;
    private const double LeastTrackMetresPerSecond = 1;

    // Over a longer step a vehicle turns and brakes.
    private const double LongestStepSeconds = 2;

    public static Relation[] All { get; } =
    [
        new("the time of h against that of x", "ms", 0.5, 2, PlaceTimes) { Quantile = 0.5 },
        new("the time of x against the whole second", "ms", 5, 25, WholeSeconds),
        new("the time of x against NMEA's", "s", 0.2, 1, NmeaTimes) { LeastResiduals = 1 },
        Place("latitude", (h, reading, x) => (reading[h, Latitude] - x.LatitudeDegrees) * MetresPerDegree),
        Place("longitude", LongitudeMetres),
        Place("height", (h, reading, x) => reading[h, Height] - x.HeightMetres),
        Velocity("northward", North, local => local.Y),
        Velocity("eastward", East, local => local.X),
        Velocity("upward", Up, local => local.Z),
        new("the track against the velocity in w", "°", 0.5, 2, Tracks),
        new("the velocity of x against its places", "m/s", 1, double.PositiveInfinity, Steps),
        Relation.Rule("a solution from many satellites has the status of a fix", Statuses) with { LeastResiduals = 1 },
        Relation.Rule("the mode allows the systems that are used", Modes),
        Relation.Rule("RAIM has a known code, and passes most fixes", Raims),
        Relation.Rule("the leap count is one that GPS has had", Leaps),
    ];

    /// <summary>From an epoch to the next; NaN if that has no fix.</summary>
    public static double StepSeconds(SampledEpoch epoch, Reading reading) => epoch.Next is { HasFix: true } next
        ? Math.IEEERemainder(reading[next.Solution, Time] - reading[epoch.Solution, Time], WeekMs) / 1000
        : double.NaN;

    /// <summary>Until the module has learnt the count, the gateway takes today's.</summary>
    public static double LeapSeconds(double[] x, Reading reading) =>
        x[Leap.Slot] == 0 ? GpsTime.AssumedLeapSeconds : reading[x, Leap];

    private static Relation Place(string name, Func<double[], Reading, LocalFrame, double> metresApart) =>
        new($"the {name} of h against the place of x", "m", 0.2, 1, (sample, reading, residuals) =>
        {
            foreach (SampledEpoch epoch in sample.Fixes)
            {
                if (epoch.Place is { } h)
                {
                    residuals.Add(metresApart(h, reading, LocalFrame.At(reading[epoch.Solution, X, Y, Z])));
                }
            }
        });

    private static double LongitudeMetres(double[] h, Reading reading, LocalFrame x) =>
        Math.IEEERemainder(reading[h, Longitude] - x.LongitudeDegrees, 360)
        * MetresPerDegree * Math.Cos(double.DegreesToRadians(x.LatitudeDegrees));

    // Where that part of the velocity is largest, since even on the move it is often next to nothing.
    private static Relation Velocity(string name, Field field, Func<Vector3d, double> part) =>
        new($"the {name} velocity of w against that of x", "m/s", 0.1, 0.1, (sample, reading, residuals) =>
        {
            IEnumerable<SampledEpoch> fastest = sample.Fixes.Where(epoch => epoch.Velocity?[field.Slot] is < 0 or > 0)
                .OrderByDescending(epoch => Math.Abs(epoch.Velocity![field.Slot]))
                .Take(Math.Max(4, sample.Fixes.Length / 4));
            foreach (SampledEpoch epoch in fastest)
            {
                var place = LocalFrame.At(reading[epoch.Solution, X, Y, Z]);
                Vector3d solved = place.ToLocal(reading[epoch.Solution, VelocityX, VelocityY, VelocityZ]);
                residuals.Add(reading[epoch.Velocity!, field] - part(solved));
            }
        });

    private static void PlaceTimes(Sample sample, Reading reading, Residuals residuals)
    {
        foreach (SampledEpoch epoch in sample.Fixes.Where(epoch => epoch.Place != null))
        {
            residuals.Add(reading[epoch.Place!, PlaceTime] - reading[epoch.Solution, Time]);
        }
    }

    private static void WholeSeconds(Sample sample, Reading reading, Residuals residuals)
    {
        foreach (SampledEpoch epoch in sample.Fixes)
        {
            double stepMs = Math.Round(20 * StepSeconds(epoch, reading)) * 50;
            double timeMs = reading[epoch.Solution, Time];
            if (!double.IsNaN(stepMs))
            {
                // An epoch may have been lost from a faster stream, so only a step of whole seconds counts as one.
                bool canBeRight = stepMs >= 50 && timeMs is >= 0 and < WeekMs + 1000;
                residuals.Add(canBeRight ? Math.IEEERemainder(timeMs, stepMs % 1000 == 0 ? 1000 : 50) : double.NaN);
            }
        }
    }

    private static void NmeaTimes(Sample sample, Reading reading, Residuals residuals)
    {
        const double LongestStep = 2;
        foreach ((long nmeaUnixMs, double[] x) in sample.Source.Switches.Found)
        {
            double gpsMs = (reading[x, Week] * WeekMs) + reading[x, Time];
            double unixMs = gpsMs + ObservationAssembler.GpsEpochUnixMs - (1000 * LeapSeconds(x, reading));
            double step = Math.IEEERemainder(unixMs - nmeaUnixMs, 1024 * WeekMs) / 1000;
            residuals.Add(step - Math.Clamp(step, 0, LongestStep));
        }
    }

    private static void Tracks(Sample sample, Reading reading, Residuals residuals)
    {
        foreach (double[] w in sample.Motion.Select(epoch => epoch.Velocity).OfType<double[]>())
        {
            if (double.Hypot(w[North.Slot], w[East.Slot]) >= LeastTrackMetresPerSecond)
            {
                double degrees = double.RadiansToDegrees(Math.Atan2(reading[w, East], reading[w, North]));
                residuals.Add(Math.IEEERemainder(reading[w, Track] - degrees, 360));
            }
        }
    }

    // Places are too noisy to contradict a velocity, but they can tell whether x or w has the right one.
    private static void Steps(Sample sample, Reading reading, Residuals residuals)
    {
        foreach (SampledEpoch epoch in sample.Motion.Where(epoch => epoch.IsMoving))
        {
            if (StepSeconds(epoch, reading) is > 0 and <= LongestStepSeconds and double seconds)
            {
                double[] next = epoch.Next!.Solution;
                Vector3d moved = (reading[next, X, Y, Z] - reading[epoch.Solution, X, Y, Z]) * (1 / seconds);
                residuals.Add((moved - reading[epoch.Solution, VelocityX, VelocityY, VelocityZ]).Length);
            }
        }
    }

    private static void Statuses(Sample sample, Reading reading, Residuals residuals)
    {
        const int ManySatellites = 7;
        double[][] solved =
        [
            .. sample.All.Select(epoch => epoch.Solution)
                .Where(x => x[GpsCount.Slot] + x[GlonassCount.Slot] >= ManySatellites),
        ];
        if (solved.Length >= 3)
        {
            residuals.Require(Array.Exists(solved, x => reading[x, Status] == (int)Fix.Ok));
        }
    }

    private static void Modes(Sample sample, Reading reading, Residuals residuals)
    {
        foreach (double[] x in sample.Fixes.Select(epoch => epoch.Solution))
        {
            residuals.Require((Constellation)reading[x, Mode] switch
            {
                Constellation.Both => true,
                Constellation.Gps => x[GlonassCount.Slot] == 0,
                Constellation.Glonass => x[GpsCount.Slot] == 0,
                _ => false,
            });
        }
    }

    private static void Raims(Sample sample, Reading reading, Residuals residuals)
    {
        foreach (SampledEpoch epoch in sample.Fixes)
        {
            var raim = (Raim)reading[epoch.Solution, RaimCode];
            residuals.Require(Enum.IsDefined(raim) && raim is not (Raim.Unknown or Raim.Fault));
        }
    }

    private static void Leaps(Sample sample, Reading reading, Residuals residuals)
    {
        foreach (SampledEpoch epoch in sample.Fixes.Where(epoch => epoch.Solution[Leap.Slot] != 0))
        {
            residuals.Require(reading[epoch.Solution, Leap] is >= 12.5 and <= 24);
        }
    }
}
