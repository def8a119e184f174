using System.Numerics;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Solver;

namespace Mc149.Gnss.Checks;

/// <summary>
/// One system's strong ranges, which the receiver says that it uses, fit no place by kilometres. No signal in the air
/// can do that, since the receiver could not have solved with them either.
/// </summary>
/// <param name="system">A bit for each of its satellites.</param>
internal sealed class NoPlaceCheck(ulong system)
{
    // About 500 m, and three times the worst of a city.
    private const double NowhereMisfit = 150;
    private const double GoodMisfit = 3;
    private const int SatellitesToSolve = 5;

    private readonly Persistence nowhere = new(raiseMs: 3000, clearMs: 3000);
    private readonly Persistence confirmed = new(raiseMs: 3000, clearMs: 0);

    /// <summary>At the latest epoch.</summary>
    public bool FitsNoPlace { get; private set; }

    /// <summary>Whether any that are in use missed by that much, even if too few for a verdict.</summary>
    public bool HasWildRange { get; private set; }

    /// <summary>For some seconds.</summary>
    public bool IsRaised => nowhere.IsRaised;

    /// <summary>Whether they have fitted the receiver's place for some seconds.</summary>
    public bool AreGood => confirmed.IsRaised;

    /// <param name="model">Has taken the epoch.</param>
    /// <param name="place">As the receiver claims it.</param>
    /// <param name="view">Of this system.</param>
    /// <param name="isPlaceConfirmed">Whether the other system fits that place.</param>
    /// <param name="nowMs">The time.</param>
    public void Judge(RangeModel model, in LocalFrame place, SystemView view, bool isPlaceConfirmed, long nowMs)
    {
        ulong satellites = system & model.Used & model.Strong;
        HasWildRange = !view.Confirms && !view.IsSound
            && LeastSquares.Fit(model.ResidualsAt(place), system & model.Used, holdsPlace: true)
                is { Misfit: > NowhereMisfit };
        FitsNoPlace = view is { IsSound: false, Held.Misfit: > NowhereMisfit }
            && MissTheClaim(model.ResidualsAt(place), satellites)
            && MissEveryPlace(model, place, satellites, isPlaceConfirmed);
        bool isCleared = view.Confirms || view.IsSound || (system & model.Used) == 0;
        bool hasVerdict = FitsNoPlace || isCleared;
        nowhere.Update(hasVerdict ? FitsNoPlace : null, nowMs);
        confirmed.Update(view.Confirms, nowMs);
    }

    public void NoteNoFix(long nowMs)
    {
        FitsNoPlace = false;
        HasWildRange = false;
        nowhere.Update(null, nowMs);
        confirmed.Update(false, nowMs);
    }

    // One wrong range is no sign, so the worst is left out.
    private static bool MissTheClaim(ReadOnlySpan<Residual> residuals, ulong satellites) =>
        LeastSquares.Fit(residuals, satellites, holdsPlace: true) is { Worst: int worst }
        && LeastSquares.Fit(residuals, satellites & ~(1UL << worst), holdsPlace: true)
            is { Redundancy: >= 1, Misfit: > NowhereMisfit };

    // Four ranges always fit some place, so with so few only the other system can tell.
    private static bool MissEveryPlace(RangeModel model, in LocalFrame guess, ulong satellites, bool isPlaceConfirmed)
    {
        if (BitOperations.PopCount(satellites) < SatellitesToSolve)
        {
            return isPlaceConfirmed;
        }

        double misfit = model.Solve(guess, satellites)?.Fit.Misfit ?? double.PositiveInfinity;
        return misfit > (isPlaceConfirmed ? GoodMisfit : NowhereMisfit);
    }
}
