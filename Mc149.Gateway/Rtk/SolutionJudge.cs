using Mc149.Gateway.Local.Nmea;
using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Rtk;

/// <summary>Decides what may be said of each of RTKLIB's solutions. A wrong fix is worse than a float.</summary>
internal sealed class SolutionJudge
{
    // On real pairs, most wrong fixes lasted an epoch or two, or had fixed too few satellites to be sharp.
    private const long ProvenMs = 2000;
    private const long LongestStepMs = 2500;
    private const double MostFixedSigmaMetres = 0.05;

    // RTKLIB takes the errors of one epoch for independent of the next, which reflections are not.
    private const double FixedSigmas = 2.5;
    private const double LeastFixedMetres = 0.015;
    private const double FloatSigmas = 6;
    private const double LeastFloatMetres = 0.5;
    private const double UnprovenFixMetres = 1.5;

    // With one band, the two receivers' ionospheres differ by this share of the baseline.
    private const double BaselineShare = 3e-6;

    // The module's own fix is the second witness. Further from it than this and its stated error, the base is wrong.
    private const double LeastApartMetres = 15;

    private long? fixedSinceMs;
    private long lastMs;

    /// <summary>Whether the last solution lay too far from the module's own fix.</summary>
    public bool IsContradicted { get; private set; }

    /// <summary>The module's epoch with the solution in place of its fix; null if that is of no use.</summary>
    public EpochReport? Judge(RtkSolution solution, EpochReport own, double baselineMetres)
    {
        FollowFix(solution);
        if (solution.Kind == RtkKind.Single)
        {
            return null;
        }

        IsContradicted = !IsNear(solution.Place, own);
        if (IsContradicted)
        {
            return null;
        }

        bool isFixed = lastMs - fixedSinceMs >= ProvenMs - 50;
        LocalFrame place = solution.Place;
        return own with
        {
            Quality = isFixed ? FixQuality.Fixed : solution.Kind == RtkKind.Dgps ? FixQuality.Dgps : FixQuality.Float,
            Place = (place.LatitudeDegrees, place.LongitudeDegrees),
            HeightAboveEllipsoid = place.HeightMetres,
            HeightAboveSea = place.HeightMetres - (own.HeightAboveEllipsoid - own.HeightAboveSea),
            Satellites = solution.Satellites,
            HorizontalError = Error(solution.HorizontalSigmaMetres, 1),
            VerticalError = Error(solution.VerticalSigmaMetres, 2),
            CorrectionAge = solution.AgeSeconds,
        };

        // Heights are about twice as poor.
        double Error(double sigmaMetres, int scale)
        {
            double leastUnfixed = solution.Kind == RtkKind.Fixed ? UnprovenFixMetres : LeastFloatMetres;
            double least = (isFixed ? LeastFixedMetres : leastUnfixed) + (BaselineShare * baselineMetres);
            return Math.Round(double.Hypot((isFixed ? FixedSigmas : FloatSigmas) * sigmaMetres, scale * least), 3);
        }
    }

    private static bool IsNear(LocalFrame solved, EpochReport own)
    {
        (double latitude, double longitude) = own.Place!.Value;
        var fix = new LocalFrame(latitude, longitude, own.HeightAboveEllipsoid ?? solved.HeightMetres);
        Vector3d apart = fix.ToLocal(solved.Origin - fix.Origin);
        return double.Hypot(apart.X, apart.Y) <= LeastApartMetres + (own.HorizontalError ?? 0)
            && Math.Abs(apart.Z) <= LeastApartMetres + (own.VerticalError ?? 0);
    }

    private void FollowFix(RtkSolution solution)
    {
        bool runsOn = solution.GpsMs - lastMs is > 0 and <= LongestStepMs;
        lastMs = solution.GpsMs;
        if (solution is not { Kind: RtkKind.Fixed, HorizontalSigmaMetres: <= MostFixedSigmaMetres })
        {
            fixedSinceMs = null;
        }
        else if (!runsOn || fixedSinceMs == null)
        {
            fixedSinceMs = lastMs;
        }
    }
}
