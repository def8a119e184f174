using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Timing;

/// <summary>
/// Notices two steady edges in each second, as when both edges of the pulse are stamped. Nothing proves which of them
/// marks the second. A pulse is usually short, so if only the later of the close two goes on, the doubt does too.
/// </summary>
internal sealed class BothEdgesDetector(long toleranceNs)
{
    // Three edges of each kind, which is just as many as a lock takes. Stray edges seldom repeat twice.
    private const int RepeatsToBeSure = 4;
    private const long LastsNs = 10 * Scaled.NsPerSecond;
    private const long LongestPulseNs = 450 * Scaled.NsPerMs;

    private long lastNs;
    private long beforeLastNs;
    private int repeats;
    private long seenNs = Scaled.Unknown;

    // On the steady clock, so that a step of the host's time does not lose it.
    private long trailingNs = Scaled.Unknown;

    public bool IsSeen(long steadyNs) => seenNs != Scaled.Unknown && steadyNs - seenNs < LastsNs;

    public void Add(Edge edge)
    {
        bool isRepeat = Scaled.Abs(edge.UnixNs - beforeLastNs - Scaled.NsPerSecond) <= toleranceNs;
        bool isApart = edge.UnixNs - lastNs > toleranceNs && lastNs - beforeLastNs > toleranceNs;
        repeats = isRepeat && isApart ? repeats + 1 : 0;
        bool isOfPair = repeats >= RepeatsToBeSure;
        bool isTrailing = isOfPair ? edge.UnixNs - lastNs < LongestPulseNs : FollowsTrailing(edge);
        if (isTrailing)
        {
            trailingNs = edge.SteadyNs;
        }

        if (isOfPair || isTrailing)
        {
            seenNs = edge.SteadyNs;
        }

        beforeLastNs = lastNs;
        lastNs = edge.UnixNs;
    }

    private bool FollowsTrailing(Edge edge)
    {
        if (trailingNs == Scaled.Unknown || !IsSeen(edge.SteadyNs))
        {
            return false;
        }

        long pastNs = Scaled.Modulo(edge.SteadyNs - trailingNs, Scaled.NsPerSecond);
        return pastNs <= toleranceNs || Scaled.NsPerSecond - pastNs <= toleranceNs;
    }
}
