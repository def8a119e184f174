using Mc149.Gnss.Solver;

namespace Mc149.Gnss.Checks;

/// <summary>What one system's ranges say of the place that the receiver claims.</summary>
/// <param name="Own">The place that they give by themselves.</param>
/// <param name="Held">
/// Their fit at the claimed place, without the one that fits least, which may be a reflection.
/// </param>
internal readonly record struct SystemView(RangeFit? Own, RangeFit? Held)
{
    // An honest sky gives up to 2. Reflections in a city give 5 to 50.
    private const double GoodMisfit = 2.5;
    private const double BadMisfit = 3.5;

    private const double LeastMetres = 30;
    private const double LeastVerticalMetres = 75;
    private const double LeastSigmas = 4;

    /// <summary>Whether the ranges fit each other, with some to spare.</summary>
    public bool IsSound => Own is { Redundancy: >= 1, Misfit: < GoodMisfit };

    public bool Confirms => Held is { Redundancy: >= 2, Misfit: < GoodMisfit } && !IsElsewhere;

    /// <summary>Whether they clearly give another place, and no single range is to blame for that.</summary>
    public bool Refutes => IsElsewhere && Held is { Misfit: > BadMisfit };

    private bool IsElsewhere => IsSound && Own is { } own
        && (own.HorizontalMetres > Math.Max(LeastMetres, LeastSigmas * own.HorizontalSigmaMetres)
            || Math.Abs(own.Shift.Z) > Math.Max(LeastVerticalMetres, LeastSigmas * Math.Sqrt(own.Variance.Z)));

    public static SystemView Of(ReadOnlySpan<Residual> residuals, ulong system)
    {
        // With ranges to spare, one wrong range or ephemeris costs only its own satellite.
        RangeFit? own = LeastSquares.Fit(residuals, system);
        if (own is { Redundancy: >= 3, Misfit: >= GoodMisfit, Worst: int wrong })
        {
            system &= ~(1UL << wrong);
            own = LeastSquares.Fit(residuals, system);
        }

        RangeFit? held = LeastSquares.Fit(residuals, system, holdsPlace: true);
        return new(
            own,
            held is { Redundancy: >= 1, Worst: int worst }
                ? LeastSquares.Fit(residuals, system & ~(1UL << worst), holdsPlace: true)
                : null);
    }
}
