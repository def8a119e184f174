using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;

namespace Mc149.Gnss.Solver;

/// <summary>
/// The delay in the ionosphere, estimated from the ranges, since NVMX gives no coefficients. It is the standard thin
/// shell, whose vertical delay is here a plane, fitted by least squares. For that model and its errors, see Smith,
/// Araujo-Pradere, Minter and Fuller-Rowell (2008), Radio Science 43, RS6008.
/// </summary>
/// <remarks>
/// It hides no attack on time, since each system has a free clock. A slope does look like a shift of place, so the
/// estimate may change only as fast as an ionosphere can.
/// </remarks>
public sealed class Ionosphere
{
    private const double EarthKm = 6371;
    private const double ShellKm = 350;

    // The delay goes with one over the frequency squared.
    private const double GlonassShare = 1575.42 * 1575.42 / (1602.0 * 1602.0);

    // How large they tend to be. A thin ionosphere has no steep slope, and a sky that cannot tell leaves it near zero.
    private const double UsualZenithMetres = 20;
    private const double LeastSlopeMetresPer1000Km = 1;
    private const double SlopeShare = 0.25;

    // The true shell is no plane, so so much of the estimated delay counts as an error of the range.
    private const double ErrorShare = 0.05;

    // An estimate that leaves more than this has fitted reflections or an attack.
    private const double GoodMisfit = 2.5;
    private const int LeastRedundancy = 4;

    // Two metres in a minute, which only the edge of a storm reaches.
    private const double FastestMetresPerSecond = 0.03;

    private const long EstimateEveryMs = 5000;
    private const long ValidMs = 3_600_000;

    private readonly Residual[] scratch = new Residual[Satellites.Last];
    private long estimatedMs;

    /// <summary>In metres: the slope to the east and to the north for each 1,000 km, and the delay overhead.</summary>
    public Vector3d Plane { get; private set; }

    /// <summary>Renews the estimate if that is due and the ranges allow it, and takes it off them.</summary>
    /// <param name="residuals">At the receiver's place.</param>
    /// <param name="nowMs">Their time.</param>
    /// <param name="isSuspect">Whether they are taken for an attack, of which nothing is to be learnt.</param>
    /// <returns>Valid until the next call.</returns>
    public ReadOnlySpan<Residual> Remove(ReadOnlySpan<Residual> residuals, long nowMs, bool isSuspect)
    {
        long ageMs = Math.Abs(nowMs - estimatedMs);
        if (ageMs >= EstimateEveryMs && !isSuspect && Estimate(residuals) is { } plane)
        {
            Vector3d change = plane - Plane;
            double mostMetres = FastestMetresPerSecond * ageMs / 1000;
            Plane = change.Length <= mostMetres ? plane : Plane + (change * (mostMetres / change.Length));
            estimatedMs = nowMs;
        }
        else if (ageMs > ValidMs)
        {
            Plane = default;
        }

        for (int i = 0; i < residuals.Length; i++)
        {
            Residual one = residuals[i];
            double delayMetres = Sensitivity(one).Dot(Plane);
            scratch[i] = one with { Metres = one.Metres - delayMetres, Weight = WeightWith(one, delayMetres) };
        }

        return scratch.AsSpan(0, residuals.Length);
    }

    // The metres of delay for each unit of the plane's three terms.
    private static Vector3d Sensitivity(Residual one)
    {
        (double east, double north, double sinElevation) = one.Direction;
        double cosElevation = Math.Sqrt(Math.Max(1e-12, 1 - (sinElevation * sinElevation)));
        double sinPiercing = cosElevation * EarthKm / (EarthKm + ShellKm);
        double cosPiercing = Math.Sqrt(1 - (sinPiercing * sinPiercing));

        // The angle at the Earth's centre is under 12 degrees, so its sine will do.
        double awayKm = EarthKm * ((cosElevation * cosPiercing) - (sinElevation * sinPiercing));
        double away = awayKm / 1000 / cosElevation;
        double share = Satellites.IsGps(one.Satellite) ? 1 : GlonassShare;
        return new Vector3d(east * away, north * away, 1) * (share / cosPiercing);
    }

    private static Vector3d SizeWeights(double zenithMetres)
    {
        double slope = LeastSlopeMetresPer1000Km + (SlopeShare * Math.Max(0, zenithMetres));
        return new Vector3d(1 / (slope * slope), 1 / (slope * slope), 1 / (UsualZenithMetres * UsualZenithMetres));
    }

    private static double WeightWith(Residual one, double delayMetres) =>
        1 / ((1 / one.Weight) + (ErrorShare * ErrorShare * delayMetres * delayMetres));

    private Vector3d? Estimate(ReadOnlySpan<Residual> residuals)
    {
        // The plane enters a range as a shift of the place does, so the same least squares solve for it.
        Span<Residual> rows = scratch.AsSpan(0, residuals.Length);
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = residuals[i] with { Direction = Sensitivity(residuals[i]) * -1 };
        }

        if (LeastSquares.Fit(rows, Satellites.AllBits, shiftWeights: SizeWeights(UsualZenithMetres)) is not { } rough)
        {
            return null;
        }

        foreach (ref Residual row in rows)
        {
            row = row with { Weight = WeightWith(row, row.Direction.Dot(Capped(rough.Shift))) };
        }

        Vector3d weights = SizeWeights(Capped(rough.Shift).Z);
        RangeFit? fit = LeastSquares.Fit(rows, Satellites.AllBits, shiftWeights: weights);
        if (fit is { Misfit: >= GoodMisfit, Worst: int wrong })
        {
            fit = LeastSquares.Fit(rows, Satellites.AllBits & ~(1UL << wrong), shiftWeights: weights);
        }

        return fit is { Redundancy: >= LeastRedundancy, Misfit: < GoodMisfit, Shift: var plane } ? Capped(plane) : null;
    }

    // No storm on record has passed these. A place that is too high by some metres looks like a negative delay.
    private static Vector3d Capped(Vector3d plane) =>
        new(Math.Clamp(plane.X, -30, 30), Math.Clamp(plane.Y, -30, 30), Math.Clamp(plane.Z, -10, 60));
}
