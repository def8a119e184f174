using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>
/// Holds a fix's h and w against its x, which gives place and velocity a second time. All zeros in x is "not given".
/// </summary>
internal sealed class SolutionWitness
{
    // Rounding is a few centimetres. A height above the geoid would be up to 110 m out, and spoils only the height.
    private const double PlaceErrorMetres = 10;
    private const double GeoidMetres = 120;

    private readonly EcefPoint stated = new();

    /// <summary>Of the fix that <see cref="PlaceDiffers"/> saw last.</summary>
    public bool HeightDiffers { get; private set; }

    public bool PlaceDiffers(Epoch epoch)
    {
        HeightDiffers = false;
        EcefPoint solved = epoch.SolvedPlace;
        if (solved.SquaredLength == 0)
        {
            return false;
        }

        Wgs84.Place(stated, epoch.LatitudeNanodegrees, epoch.LongitudeNanodegrees, epoch.HeightAboveEllipsoidMm);
        double squaredMetres = stated.SquaredDistanceTo(solved);
        double upMetres = (solved.SquaredLength - stated.SquaredLength) / (2 * Wgs84.MeanRadiusMetres);
        HeightDiffers = upMetres * upMetres > PlaceErrorMetres * PlaceErrorMetres;
        return squaredMetres > GeoidMetres * GeoidMetres
            || squaredMetres - (1.01 * upMetres * upMetres) > PlaceErrorMetres * PlaceErrorMetres;
    }

    public bool VelocityDiffers(Epoch epoch, double errorMetresPerSecond)
    {
        if (epoch.SpeedMmPerSecond == Scaled.Unknown || epoch.SolvedVelocity.SquaredLength == 0)
        {
            return false;
        }

        // A track that is no angle leaves the level velocity at zero, which then differs too.
        Wgs84.Velocity(stated, epoch);
        stated.Move(epoch.Ground, epoch.ClimbMmPerSecond / 1000.0 / Wgs84.MeanRadiusMetres);
        return !stated.IsWithin(errorMetresPerSecond, epoch.SolvedVelocity);
    }
}
