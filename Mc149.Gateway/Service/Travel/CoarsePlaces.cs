namespace Mc149.Gateway.Service.Travel;

/// <summary>
/// Older receivers give the place to a hundredth of a minute, which is 18 m, so a straight road comes as a staircase.
/// Within each step of it, speed and track tell where the vehicle is.
/// </summary>
internal sealed class CoarsePlaces
{
    private const double StepsPerDegree = 6000;
    private const double HalfStepDegrees = 0.5 / StepsPerDegree;

    // One fine place in some thousands falls on the grid by chance.
    private const int PlacesToProve = 3;

    private TravelFix lastGiven;
    private TravelFix lastRefined;
    private int placesOnGrid;

    /// <summary>Takes each fix in turn, with its track in degrees or NaN. A fine one comes back as it is.</summary>
    public TravelFix Refine(TravelFix fix, double trackDegrees)
    {
        if (fix.Ground != lastGiven.Ground)
        {
            bool isOnGrid = IsOnGrid(fix.Latitude) && IsOnGrid(fix.Longitude);
            placesOnGrid = isOnGrid ? Math.Min(placesOnGrid + 1, PlacesToProve) : 0;
        }

        bool followsClosely = fix.UnixMs - lastGiven.UnixMs is > 0 and <= FixStep.ShortMs;
        bool hasMotion = !double.IsNaN(fix.MetresPerSecond) && !(fix.IsMoving && double.IsNaN(trackDegrees));
        lastGiven = fix;
        lastRefined = placesOnGrid == PlacesToProve && followsClosely && hasMotion ? Reckoned(fix, trackDegrees) : fix;
        return lastRefined;
    }

    private static bool IsOnGrid(double degrees) => Math.Abs(Math.IEEERemainder(degrees * StepsPerDegree, 1)) < 1e-4;

    private static double NearestWithinStep(double reckoned, double given) =>
        given + Math.Clamp(Math.IEEERemainder(reckoned - given, 360), -HalfStepDegrees, HalfStepDegrees);

    private TravelFix Reckoned(TravelFix fix, double trackDegrees)
    {
        TravelFix reckoned = lastRefined;
        if (fix.IsMoving)
        {
            double metres = fix.MetresPerSecond * lastRefined.SecondsTo(fix);
            (double east, double north) = double.SinCosPi(trackDegrees / 180);
            reckoned = lastRefined.Moved(metres * east, metres * north);
        }

        return new TravelFix(
            fix.UnixMs,
            NearestWithinStep(reckoned.Latitude, fix.Latitude),
            NearestWithinStep(reckoned.Longitude, fix.Longitude),
            fix.MetresPerSecond);
    }
}
