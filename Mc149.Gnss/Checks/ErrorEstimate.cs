using Mc149.Gnss.Solver;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Gnss.Checks;

/// <summary>How far a fix may be from the truth, 95% of the time.</summary>
internal static class ErrorEstimate
{
    // For two dimensions and for one, with a little more for errors that do not average out.
    private const double HorizontalSigmas = 2.5;
    private const double VerticalSigmas = 2.5;

    // The ionosphere lengthens low ranges most, which looks like height and leaves almost no residual.
    private const double IonosphereMetres = 10;

    public static void Write(Evidence evidence, ReadOnlySpan<Residual> residuals, ulong used)
    {
        RangeFit? geometry = LeastSquares.Fit(residuals, used, isWeighted: false);
        if (geometry is not { } dops || LeastSquares.Fit(residuals, used) is not { } fit)
        {
            Clear(evidence);
            return;
        }

        // With few ranges to spare, a close fit is luck, and an honest range's usual error counts for more.
        double scale = Math.Max(1, fit.Misfit) * (1 + (1.0 / (1 + fit.Redundancy)));
        double horizontal = double.Hypot(HorizontalSigmas * scale * fit.HorizontalSigmaMetres, fit.HorizontalMetres);
        double vertical = double.Hypot(VerticalSigmas * scale * Math.Sqrt(fit.Variance.Z), IonosphereMetres);
        evidence.HorizontalErrorMm = Thousandths(horizontal);
        evidence.VerticalErrorMm = Thousandths(Math.Max(vertical, Math.Abs(fit.Shift.Z)));
        evidence.HdopThousandths = 10 * Thousandths(dops.HorizontalSigmaMetres / 10);
        evidence.VdopThousandths = 10 * Thousandths(Math.Sqrt(dops.Variance.Z) / 10);
    }

    public static void Clear(Evidence evidence) => evidence.HorizontalErrorMm = Scaled.Unknown;

    private static long Thousandths(double value) => (long)Math.Round(1000 * Math.Min(value, 1e6));
}
