using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>How the velocity in w compares with that in x, from the best to the worst.</summary>
internal enum VelocityMatch
{
    Same,

    /// <summary>Only the climb differs a little. In one epoch that may be noise.</summary>
    OtherClimb,

    Other,
    Gross,
}

/// <summary>
/// Compares a fix's h and w frames with its x frame, which gives place and velocity again. All zeros is "not given".
/// </summary>
internal sealed class SolutionCrossCheck
{
    // Rounding is a few centimetres. A height above the geoid would be up to 110 m out, and spoils only the height.
    private const double PlaceErrorMetres = 10;
    private const double GeoidMetres = 120;

    // A climb is mostly slow, so it has a limit of its own. The share allows for a w that belongs to the next epoch.
    private const double ClimbErrorMetresPerSecond = 0.3;
    private const double ClimbErrorShare = 0.5;

    // This allows for a track that is held still at a crawl.
    private const double VelocityErrorMetresPerSecond = 1;
    private const double GrossMetresPerSecond = 5;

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

    /// <summary>A difference of up to that share of the speed is allowed too, unless it is gross.</summary>
    public VelocityMatch CompareVelocity(Epoch epoch, double shareOfSpeed)
    {
        if (epoch.SpeedMmPerSecond == Scaled.Unknown || epoch.SolvedVelocity.SquaredLength == 0)
        {
            return VelocityMatch.Same;
        }

        // A track that is no angle leaves the level velocity at zero, which then differs too.
        Wgs84.Velocity(stated, epoch);
        double solvedClimb = epoch.SolvedVelocity.Along(epoch.Ground, stated) / Wgs84.MeanRadiusMetres;
        double climb = epoch.ClimbMmPerSecond / 1000.0;
        stated.Move(epoch.Ground, climb / Wgs84.MeanRadiusMetres);
        if (!stated.IsWithin(VelocityErrorMetresPerSecond, epoch.SolvedVelocity))
        {
            if (!stated.IsWithin(GrossMetresPerSecond, epoch.SolvedVelocity))
            {
                return VelocityMatch.Gross;
            }

            if (!stated.IsWithin(shareOfSpeed * epoch.SpeedMmPerSecond / 1000, epoch.SolvedVelocity))
            {
                return VelocityMatch.Other;
            }
        }

        return ClimbDiffers(climb, solvedClimb) ? VelocityMatch.OtherClimb : VelocityMatch.Same;
    }

    // A climb of zero may be held so at rest, or not be given.
    private static bool ClimbDiffers(double climb, double solved)
    {
        double error = ClimbErrorMetresPerSecond + (ClimbErrorShare * (solved < 0 ? -solved : solved));
        return climb != 0 && (climb > solved + error || climb < solved - error);
    }
}
