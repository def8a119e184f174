using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;

namespace Mc149.Gnss.Solver;

/// <summary>What some ranges say of a place.</summary>
public readonly record struct RangeFit
{
    /// <summary>From that place to the one that fits best: east, north and up.</summary>
    public Vector3d Shift { get; init; }

    /// <summary>The variances of the shift, if the ranges are as good as their weights say.</summary>
    public Vector3d Variance { get; init; }

    public double GpsClockMetres { get; init; }

    public double GlonassClockMetres { get; init; }

    /// <summary>How many more ranges there are than unknowns.</summary>
    public int Redundancy { get; init; }

    /// <summary>The RMS of what is left over, in units of an honest range's error. About 1 for a good fit.</summary>
    public double Misfit { get; init; }

    /// <summary>The satellite that fits least.</summary>
    public int Worst { get; init; }

    public double HorizontalMetres => double.Hypot(Shift.X, Shift.Y);

    public double HorizontalSigmaMetres => Math.Sqrt(Variance.X + Variance.Y);
}

/// <summary>
/// Weighted least squares for the place and a clock for each system, as in Misra and Enge,
/// "Global Positioning System", chapter 6.
/// </summary>
public static class LeastSquares
{
    private const int Unknowns = 5;
    private const int Columns = (2 * Unknowns) + 1;

    /// <summary>Null if the satellites are too few, or all in one plane.</summary>
    /// <param name="residuals">At the place.</param>
    /// <param name="satellites">A bit for each that is to count.</param>
    /// <param name="holdsPlace">Fits only the clocks.</param>
    /// <param name="isWeighted">Without weights, the variances are the squares of the dilutions of precision.</param>
    /// <param name="shiftWeights">
    /// One over the variance that each part of the shift is known to have. They count as three more ranges.
    /// </param>
    public static RangeFit? Fit(
        ReadOnlySpan<Residual> residuals,
        ulong satellites,
        bool holdsPlace = false,
        bool isWeighted = true,
        Vector3d shiftWeights = default)
    {
        // The normal equations, their right side, and a unit matrix that becomes their inverse.
        Span<double> matrix = stackalloc double[Unknowns * Columns];
        Span<double> row = stackalloc double[Unknowns + 1];
        int redundancy = shiftWeights == default ? 0 : 3;
        matrix[0] = shiftWeights.X;
        matrix[Columns + 1] = shiftWeights.Y;
        matrix[2 * (Columns + 1)] = shiftWeights.Z;
        foreach (Residual one in residuals)
        {
            if ((satellites >> one.Satellite & 1) == 0)
            {
                continue;
            }

            Fill(row, one, holdsPlace);
            redundancy++;
            for (int i = 0; i < Unknowns; i++)
            {
                double weighted = row[i] * (isWeighted ? one.Weight : 1);
                for (int j = 0; j <= Unknowns; j++)
                {
                    matrix[(i * Columns) + j] += weighted * row[j];
                }
            }
        }

        for (int i = 0; i < Unknowns; i++)
        {
            // An unknown that no range depends on stays 0.
            bool isUnused = matrix[(i * Columns) + i] == 0;
            redundancy -= isUnused ? 0 : 1;
            matrix[(i * Columns) + i] += isUnused ? 1 : 0;
            matrix[(i * Columns) + Unknowns + 1 + i] = 1;
        }

        bool hasRanges = matrix[(3 * Columns) + Unknowns] != 0 || matrix[(4 * Columns) + Unknowns] != 0;
        return hasRanges && redundancy >= 0 && Eliminate(matrix)
            ? Result(residuals, satellites, matrix, redundancy, shiftWeights)
            : null;
    }

    private static void Fill(Span<double> row, Residual one, bool holdsPlace)
    {
        (row[0], row[1], row[2]) = one.Direction * (holdsPlace ? 0 : -1);
        (row[3], row[4], row[5]) = Satellites.IsGps(one.Satellite) ? (1, 0, one.Metres) : (0, 1, one.Metres);
    }

    // Gauss-Jordan. Normal equations need no pivoting.
    private static bool Eliminate(Span<double> matrix)
    {
        for (int pivot = 0; pivot < Unknowns; pivot++)
        {
            Span<double> pivotRow = matrix.Slice(pivot * Columns, Columns);
            double divisor = pivotRow[pivot];
            if (divisor < 1e-9)
            {
                return false;
            }

            for (int j = 0; j < Columns; j++)
            {
                pivotRow[j] /= divisor;
            }

            for (int i = 0; i < Unknowns; i++)
            {
                double factor = i == pivot ? 0 : matrix[(i * Columns) + pivot];
                for (int j = 0; j < Columns; j++)
                {
                    matrix[(i * Columns) + j] -= factor * pivotRow[j];
                }
            }
        }

        return true;
    }

    private static RangeFit Result(
        ReadOnlySpan<Residual> residuals, ulong satellites, Span<double> solved, int redundancy, Vector3d shiftWeights)
    {
        const int Inverse = Unknowns + 1;
        var fit = new RangeFit
        {
            Shift = new(solved[Unknowns], solved[Columns + Unknowns], solved[(2 * Columns) + Unknowns]),
            Variance = new(solved[Inverse], solved[Columns + Inverse + 1], solved[(2 * Columns) + Inverse + 2]),
            GpsClockMetres = solved[(3 * Columns) + Unknowns],
            GlonassClockMetres = solved[(4 * Columns) + Unknowns],
            Redundancy = redundancy,
        };
        (double x, double y, double z) = fit.Shift;
        double sum = shiftWeights.Dot(new Vector3d(x * x, y * y, z * z));
        double largest = -1;
        int worst = 0;
        foreach (Residual one in residuals)
        {
            if ((satellites >> one.Satellite & 1) == 0)
            {
                continue;
            }

            double clock = Satellites.IsGps(one.Satellite) ? fit.GpsClockMetres : fit.GlonassClockMetres;
            double left = one.Metres + one.Direction.Dot(fit.Shift) - clock;
            sum += left * left * one.Weight;
            if (left * left * one.Weight > largest)
            {
                largest = left * left * one.Weight;
                worst = one.Satellite;
            }
        }

        return fit with { Misfit = Math.Sqrt(sum / Math.Max(1, redundancy)), Worst = worst };
    }
}
