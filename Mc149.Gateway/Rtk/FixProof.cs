using Mc149.Gnss.Rtcm;

namespace Mc149.Gateway.Rtk;

/// <summary>
/// Says when one of RTKLIB's fixes has enough behind it to be called fixed. A base may have been moved, or a caster
/// may have changed to another station under the same id. So a new fix also needs a recent 1005 or 1006 from the base.
/// </summary>
internal sealed class FixProof
{
    // On real pairs, most wrong fixes lasted an epoch or two, or had fixed too few satellites to be sharp.
    private const long LastingMs = 2000;
    private const long ClockErrorMs = 50;
    private const double MostSigmaMetres = 0.05;

    // RTKLIB takes this long to fix anew at 1 Hz. So a place no older than this is that of the station in use.
    private const long RefixMs = 10_000;
    private const long SolverStartMs = 3000;

    private long? fixedSinceMs;
    private long? provenMs;
    private long lastMs;
    private long solvingSinceMs;
    private long neededPlaceMs;

    /// <summary>See <see cref="BaseStation.RelockGpsMs"/>. A new fix needs a place from after that.</summary>
    public long? BaseRelockGpsMs { get; set; }

    /// <summary>See <see cref="BaseStation.MostPlaceAgeMs"/>.</summary>
    public long MostPlaceAgeMs { get; set; } = PlaceSchedule.LongestWaitMs;

    /// <summary>Takes each solution, and when the base last gave its place; null if it does not repeat that.</summary>
    public bool IsProven(RtkSolution solution, long? placeGpsMs)
    {
        FollowFix(solution);
        bool awaitsPlace = placeGpsMs < neededPlaceMs;
        bool isProven = lastMs - fixedSinceMs >= LastingMs - ClockErrorMs && !awaitsPlace;
        if (isProven)
        {
            provenMs = lastMs;
        }

        return isProven;
    }

    private void FollowFix(RtkSolution solution)
    {
        bool runsOn = !solution.IsFirstOfSolver && solution.GpsMs - lastMs is > 0 and <= RtkSolution.LongestStepMs;
        lastMs = solution.GpsMs;
        if (!runsOn)
        {
            solvingSinceMs = lastMs;
        }

        if (solution is not { Kind: RtkKind.Fixed, HorizontalSigmaMetres: <= MostSigmaMetres })
        {
            fixedSinceMs = null;
        }
        else if (!runsOn || fixedSinceMs == null)
        {
            fixedSinceMs = lastMs;

            // At the start, and after a shorter break, the base need only have repeated its place on time.
            bool followsLongBreak = lastMs - provenMs >= RefixMs;
            neededPlaceMs = followsLongBreak
                ? Math.Max(lastMs - RefixMs, solvingSinceMs - SolverStartMs)
                : lastMs - MostPlaceAgeMs;
            neededPlaceMs = Math.Max(neededPlaceMs, BaseRelockGpsMs ?? neededPlaceMs);
        }
    }
}
