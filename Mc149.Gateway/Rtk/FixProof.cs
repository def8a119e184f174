namespace Mc149.Gateway.Rtk;

/// <summary>Says when one of RTKLIB's fixes has enough behind it to be called fixed.</summary>
internal sealed class FixProof
{
    // On real pairs, most wrong fixes lasted an epoch or two, or had fixed too few satellites to be sharp.
    private const long LastingMs = 2000;
    private const long ClockErrorMs = 50;
    private const double MostSigmaMetres = 0.05;

    // RTKLIB takes this long to fix anew, so a shorter break was no change of station.
    private const long LongBreakMs = 10_000;

    // A base that gives its place only as a client connects must not be waited for in vain.
    private const long LongestWaitMs = 70_000;

    private long? fixedSinceMs;
    private long lastMs;
    private (long GpsMs, long PlaceMessages)? lastProven;

    /// <summary>Takes each solution, and how many times the base has given its place.</summary>
    public bool IsProven(RtkSolution solution, long placeMessages)
    {
        FollowFix(solution);

        // A caster may change to another station and keep its id. Only that station's place tells.
        bool awaitsPlace = placeMessages == lastProven?.PlaceMessages
            && lastMs - lastProven.Value.GpsMs is > LongBreakMs and < LongestWaitMs;
        bool isProven = lastMs - fixedSinceMs >= LastingMs - ClockErrorMs && !awaitsPlace;
        if (isProven)
        {
            lastProven = (lastMs, placeMessages);
        }

        return isProven;
    }

    private void FollowFix(RtkSolution solution)
    {
        bool runsOn = solution.GpsMs - lastMs is > 0 and <= RtkSolution.LongestStepMs;
        lastMs = solution.GpsMs;
        if (solution is not { Kind: RtkKind.Fixed, HorizontalSigmaMetres: <= MostSigmaMetres })
        {
            fixedSinceMs = null;
        }
        else if (!runsOn || fixedSinceMs == null)
        {
            fixedSinceMs = lastMs;
        }
    }
}
