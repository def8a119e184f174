using Mc149.Gateway.Local.Nmea;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Rtcm;

namespace Mc149.Gateway.Rtk;

/// <summary>Decides what may be said of each of RTKLIB's solutions. A wrong fix is worse than a float.</summary>
internal sealed class SolutionJudge
{
    // RTKLIB takes the errors of one epoch for independent of the next, which reflections are not.
    private const double FixedSigmas = 2.5;
    private const double LeastFixedMetres = 0.015;
    private const double FloatSigmas = 6;
    private const double LeastFloatMetres = 0.5;
    private const double UnprovenFixMetres = 1.5;

    // With one band, the two receivers' ionospheres differ by this share of the baseline.
    private const double BaselineShare = 3e-6;

    // A solution further from the module's own fix than this, plus that fix's stated error, has a wrong base.
    private const double LeastApartMetres = 15;

    // Hysteresis: after a contradiction, a solution must be nearer by this factor.
    private const double NearerToReturn = 1.3;

    // Against that fix, a float hardly drifts so far unless the solver has gone astray. On the move both wander more.
    private const double MostDriftAtRestMetres = 2.5;
    private const double MostDriftMetres = 7;
    private const double RestMetresPerSecond = 0.3;

    private readonly FloatDriftMonitor floatDrift = new();
    private readonly FixProof proof = new();

    // When the base last gave its place. While that is unconfirmed it is long.MinValue, so no new fix is proven.
    private long? basePlaceGpsMs;

    /// <summary>Whether the last solution lay too far from the module's own fix.</summary>
    public bool IsContradicted { get; private set; }

    /// <summary>That, or it has drifted from that fix by more than it should.</summary>
    public bool HasStrayed { get; private set; }

    /// <summary>Call it for each of the rover's epochs that goes to the solver.</summary>
    public void Follow(BaseStation station, long gpsMs)
    {
        basePlaceGpsMs = station.IsPlaceUnconfirmed ? long.MinValue : station.PlaceGpsMs(gpsMs);
        proof.BaseRelockGpsMs = station.RelockGpsMs(gpsMs);
        proof.MostPlaceAgeMs = station.MostPlaceAgeMs;
    }

    /// <summary>The module's epoch with the solution in place of its fix; null if that is of no use.</summary>
    public EpochReport? Judge(RtkSolution solution, EpochReport own, double baselineMetres)
    {
        bool isFixed = proof.IsProven(solution, basePlaceGpsMs);
        if (solution.Kind == RtkKind.Single)
        {
            return null;
        }

        Vector3d apart = FromOwnFix(solution.Place, own);
        IsContradicted = !IsNear(apart * (IsContradicted ? NearerToReturn : 1), own);
        HasStrayed = IsContradicted;
        if (IsContradicted)
        {
            return null;
        }

        double horizontalMetres = Error(solution.HorizontalSigmaMetres, 1);
        Vector3d drift = floatDrift.Add(apart, isFixed, horizontalMetres, solution.GpsMs);
        double levelDriftMetres = double.Hypot(drift.X, drift.Y);
        double mostDriftMetres = own.Speed < RestMetresPerSecond ? MostDriftAtRestMetres : MostDriftMetres;
        HasStrayed = levelDriftMetres > Math.Max(mostDriftMetres, horizontalMetres);
        LocalFrame place = solution.Place;
        FixQuality unfixedQuality = solution.Kind == RtkKind.Dgps ? FixQuality.Dgps : FixQuality.Float;
        return own with
        {
            Quality = isFixed ? FixQuality.Fixed : unfixedQuality,
            Place = (place.LatitudeDegrees, place.LongitudeDegrees),
            HeightAboveEllipsoid = place.HeightMetres,
            HeightAboveSea = place.HeightMetres - (own.HeightAboveEllipsoid - own.HeightAboveSea),
            Satellites = solution.Satellites,
            HorizontalError = Math.Round(double.Hypot(horizontalMetres, levelDriftMetres), 3),
            VerticalError = Math.Round(double.Hypot(Error(solution.VerticalSigmaMetres, 2), drift.Z), 3),
            CorrectionAge = solution.AgeSeconds,
        };

        // Heights are about twice as poor.
        double Error(double sigmaMetres, int scale)
        {
            double leastUnfixed = solution.Kind == RtkKind.Fixed ? UnprovenFixMetres : LeastFloatMetres;
            double least = (isFixed ? LeastFixedMetres : leastUnfixed) + (BaselineShare * baselineMetres);
            return double.Hypot((isFixed ? FixedSigmas : FloatSigmas) * sigmaMetres, scale * least);
        }
    }

    private static Vector3d FromOwnFix(LocalFrame solved, EpochReport own)
    {
        (double latitude, double longitude) = own.Place!.Value;
        var fix = new LocalFrame(latitude, longitude, own.HeightAboveEllipsoid ?? solved.HeightMetres);
        return fix.ToLocal(solved.Origin - fix.Origin);
    }

    private static bool IsNear(Vector3d apart, EpochReport own) =>
        double.Hypot(apart.X, apart.Y) <= LeastApartMetres + (own.HorizontalError ?? 0)
        && Math.Abs(apart.Z) <= LeastApartMetres + (own.VerticalError ?? 0);
}
