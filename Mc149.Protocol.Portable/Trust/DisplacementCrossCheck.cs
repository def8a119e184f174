using Mc149.Protocol.Portable.Navigation;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>
/// Compares NVMX's velocity with the change of its position. That shows a sign or scale that is wrong in every frame.
/// A sound receiver's speed can stick too, so a difference only starts a new comparison with NMEA.
/// </summary>
internal sealed class DisplacementCrossCheck
{
    private const int StepsInARow = 10;
    private const long LongestStepMs = 2500;

    // A sharp turn takes a step a quarter of its length off the last velocity.
    private const double MostShareOff = 0.4;
    private const double NoiseMetres = 1.5;

    private readonly EcefPoint last = new();
    private readonly EcefPoint expected = new();
    private long lastMs;
    private int missedSteps;

    public bool Disagrees;

    /// <summary>Takes a fix about once a second.</summary>
    public void Add(Epoch epoch, long elapsedMs)
    {
        long stepMs = elapsedMs - lastMs;
        bool isMissed = stepMs <= LongestStepMs && epoch.SolvedVelocity.SquaredLength > 0 && Misses(epoch, stepMs);
        missedSteps = isMissed ? missedSteps + 1 : 0;
        Disagrees = missedSteps >= StepsInARow;
        lastMs = elapsedMs;
        last.Set(epoch.Ground);
    }

    private bool Misses(Epoch epoch, long stepMs)
    {
        expected.Set(last);
        expected.Move(epoch.SolvedVelocity, stepMs / 1000.0);
        double offSquared = expected.SquaredDistanceTo(epoch.Ground);
        return offSquared > NoiseMetres * NoiseMetres
            && offSquared > MostShareOff * MostShareOff * last.SquaredDistanceTo(epoch.Ground);
    }
}
