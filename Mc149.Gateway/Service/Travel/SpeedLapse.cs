using Mc149.Protocol.Portable.Pacing;

namespace Mc149.Gateway.Service.Travel;

/// <summary>
/// A stretch in which the places move faster than the speed says. Either the speed is stuck, or the place glides.
/// </summary>
/// <param name="first">Its first fix.</param>
/// <param name="firstPlacesSpeed">The speed that the places show there.</param>
/// <param name="hasSetOffGently">Whether they were seen to gather that speed as a vehicle can.</param>
internal sealed class SpeedLapse(TravelFix first, double firstPlacesSpeed, bool hasSetOffGently)
{
    public const double MostGainMetresPerSecondSquared = 4;

    // No place glides so far. One step of a sparse log may be as long, and end at a red light.
    private const double OverrulingMetres = 600;
    private const int LeastSteps = 3;

    // A shorter way must be made as a vehicle makes it, and last. A place that glides off soon comes back.
    private const double DrivenMetres = 150;
    private const double DrivenMetresPerSecond = 4;
    private const long StaysMs = 170_000;

    private readonly TravelFix start = first;
    private TravelFix last = first;
    private double lastPlacesSpeed = firstPlacesSpeed;
    private bool hasGainedGently = hasSetOffGently;
    private bool hasDriven;
    private long movedMs = first.UnixMs;
    private int steps;

    /// <summary>The way that the places have made, and the speed has not.</summary>
    public double UnclaimedMetres { get; private set; }

    /// <summary>Whether it looks like a short drive so far, so that what follows will tell.</summary>
    public bool MayBeDrive => hasDriven && start.MetresTo(last) >= RestLimits.DriftMetres;

    public bool OverrulesSpeed =>
        (steps >= LeastSteps && Metres >= OverrulingMetres) || (MayBeDrive && last.UnixMs - movedMs >= StaysMs);

    private double Metres => Math.Min(UnclaimedMetres, start.MetresTo(last));

    public void Add(TravelFix fix, double placesSpeed, bool isTooSlow)
    {
        double seconds = last.SecondsTo(fix);
        hasGainedGently &= placesSpeed - lastPlacesSpeed <= MostGainMetresPerSecondSquared * seconds;
        last = fix;
        lastPlacesSpeed = placesSpeed;
        if (!isTooSlow)
        {
            return;
        }

        steps++;
        UnclaimedMetres += (placesSpeed - fix.MetresPerSecond) * seconds;
        if (placesSpeed >= TravelFix.DrivingMetresPerSecond)
        {
            movedMs = fix.UnixMs;
        }

        hasDriven |= hasGainedGently && Metres >= Math.Max(DrivenMetres, DrivenMetresPerSecond * start.SecondsTo(fix));
    }
}
