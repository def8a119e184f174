using Mc149.Protocol.Portable.Faults;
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

    /// <summary>The check of the place, or else that of the height, if it fails.</summary>
    public Check? Compare(Epoch epoch)
    {
        EcefPoint solved = epoch.SolvedPlace;
        double solvedSquaredMetres = solved.SquaredLength;
        if (solvedSquaredMetres == 0)
        {
            return null;
        }

        Wgs84.Place(stated, epoch.LatitudeNanodegrees, epoch.LongitudeNanodegrees, epoch.HeightAboveEllipsoidMm);
        double squaredMetres = stated.SquaredDistanceTo(solved);
        double upMetres = (solvedSquaredMetres - stated.SquaredLength) / (2 * Wgs84.MeanRadiusMetres);
        bool isAside = squaredMetres - (1.01 * upMetres * upMetres) > PlaceErrorMetres * PlaceErrorMetres;
        if (isAside || squaredMetres > GeoidMetres * GeoidMetres)
        {
            return Check.NvmxPlace;
        }

        return upMetres * upMetres > PlaceErrorMetres * PlaceErrorMetres ? Check.NvmxHeight : null;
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
