using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>
/// Compares a w that stands between two epochs with the velocity in each one's x.
/// The measures are the squares of the speed and of its eastward part, which need neither a root nor an angle.
/// </summary>
internal sealed class VelocityMatcher
{
    // x gives velocity in sixteenths of a metre a second, so a smaller difference proves nothing.
    private const double LeastMetresPerSecond = 0.08;
    private const double ClearlyNearer = 4;

    private readonly EcefPoint local = new();
    private readonly EcefPoint solved = new();
    private readonly EcefPoint lastLocal = new();
    private readonly EcefPoint lastSolved = new();
    private bool hasLast;

    public OrderVote Vote { get; } = new();

    public void Take(LocalVelocity w)
    {
        double north = w.NorthMetresPerSecond;
        double east = w.EastMetresPerSecond;
        double up = w.UpMetresPerSecond;
        local.Set((north * north) + (east * east) + (up * up), SignedSquare(east), 0);
    }

    /// <summary>Takes a whole epoch whose w came first or last.</summary>
    public void Compare(Epoch epoch, bool wLeads)
    {
        EcefPoint place = epoch.SolvedPlace;
        EcefPoint velocity = epoch.SolvedVelocity;
        double axisSquared = (place.X * place.X) + (place.Y * place.Y) + 1;
        double eastTimesAxis = (place.X * velocity.Y) - (place.Y * velocity.X);
        solved.Set(velocity.SquaredLength, SignedSquare(eastTimesAxis) / axisSquared, 0);

        EcefPoint inGap = wLeads ? local : lastLocal;
        double earlier = inGap.SquaredDistanceTo(lastSolved);
        double later = inGap.SquaredDistanceTo(solved);
        double least = 4 * LeastMetresPerSecond * LeastMetresPerSecond * (inGap.X + 1);
        if (hasLast && earlier + later > least)
        {
            Vote.Count(earlier * ClearlyNearer < later, later * ClearlyNearer < earlier);
        }

        lastLocal.Set(local);
        lastSolved.Set(solved);
        hasLast = true;
    }

    public void Skip() => hasLast = false;

    private static double SignedSquare(double value) => value < 0 ? -value * value : value * value;
}
