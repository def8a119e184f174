using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Service.Travel;

/// <summary>
/// Older receivers and converted logs give the place in steps of 11 to 31 m, so a straight road comes as a staircase.
/// Within each step of it, the vehicle is taken to go on as its speed and track say, or else as it has of late.
/// </summary>
internal sealed class CoarsePlaces
{
    // NMEA rounds a whole second of arc to its own digits.
    private const double MostOffGridSteps = 0.005;

    // One fine place in 10,000 falls on a grid by chance.
    private const int PlacesToProve = 3;

    private const double ShareOfNewStep = 0.3;

    // Whole seconds of arc, hundredths of a minute, and four decimals of a degree.
    private static readonly int[] StepsPerDegree = [3600, 6000, 10_000];

    private readonly int[] placesOnGrid = new int[StepsPerDegree.Length];
    private TravelFix lastGiven;
    private TravelFix lastRefined;

    // In metres a second, east and north.
    private Vector3d recentVelocity;

    /// <summary>Takes each fix in turn, with its track in degrees or NaN. A fine one comes back as it is.</summary>
    public TravelFix Refine(TravelFix fix, double trackDegrees)
    {
        if (fix.Ground != lastGiven.Ground)
        {
            CountOnGrids(fix);
        }

        // Places that lie on two grids are round by design, so the finer counts.
        int grid = Array.LastIndexOf(placesOnGrid, PlacesToProve);
        bool followsClosely = fix.UnixMs - lastGiven.UnixMs is > 0 and <= FixStep.ShortMs;
        if (grid >= 0 && followsClosely)
        {
            lastRefined = Reckoned(fix, VelocityOf(fix, trackDegrees), halfStepDegrees: 0.5 / StepsPerDegree[grid]);
        }
        else
        {
            lastRefined = fix;
            recentVelocity = default;
        }

        lastGiven = fix;
        return lastRefined;
    }

    private static bool IsWhole(double steps) => Math.Abs(Math.IEEERemainder(steps, 1)) < MostOffGridSteps;

    private void CountOnGrids(TravelFix fix)
    {
        foreach ((int grid, int steps) in StepsPerDegree.Index())
        {
            bool isOnGrid = IsWhole(fix.Latitude * steps) && IsWhole(fix.Longitude * steps);
            placesOnGrid[grid] = isOnGrid ? Math.Min(placesOnGrid[grid] + 1, PlacesToProve) : 0;
        }
    }

    private Vector3d VelocityOf(TravelFix fix, double trackDegrees)
    {
        if (double.IsNaN(fix.MetresPerSecond))
        {
            return recentVelocity;
        }

        if (!fix.IsMoving)
        {
            return default;
        }

        if (double.IsNaN(trackDegrees))
        {
            return recentVelocity == default ? default : recentVelocity * (fix.MetresPerSecond / recentVelocity.Length);
        }

        (double east, double north) = double.SinCosPi(trackDegrees / 180);
        return new Vector3d(east, north, 0) * fix.MetresPerSecond;
    }

    private TravelFix Reckoned(TravelFix fix, Vector3d velocity, double halfStepDegrees)
    {
        double Nearest(double reckoned, double given) =>
            given + Math.Clamp(Math.IEEERemainder(reckoned - given, 360), -halfStepDegrees, halfStepDegrees);

        double seconds = lastRefined.SecondsTo(fix);
        TravelFix free = lastRefined.Moved(velocity.X * seconds, velocity.Y * seconds);
        var refined = new TravelFix(
            fix.UnixMs,
            Nearest(free.Latitude, fix.Latitude),
            Nearest(free.Longitude, fix.Longitude),
            fix.MetresPerSecond);
        Vector3d made = lastRefined.StepTo(refined) * (1 / seconds);
        recentVelocity += (made - recentVelocity) * Math.Min(1, ShareOfNewStep * seconds);
        return refined;
    }
}
