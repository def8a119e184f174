using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Timing;

/// <summary>
/// Notices two steady edges in each second, as when both edges of the pulse are stamped. Nothing proves which of them
/// marks the second. A pulse is usually short, so the later of two close edges is probably the trailing one.
/// If only that one keeps coming, the fault is still reported.
/// </summary>
internal sealed class BothEdgesDetector(long toleranceNs)
{
    // Three edges of each kind, which is just as many as a lock takes. Stray edges seldom repeat twice.
    private const int RepeatsToBeSure = 2;
    private const int RememberedEdges = 8;
    private const int MostSecondsApart = 3;
    private const long LastsNs = 10 * Scaled.NsPerSecond;
    private const long LongestPulseNs = 450 * Scaled.NsPerMs;

    private readonly long[] edgesNs = new long[RememberedEdges];

    // For each of those, in how many seconds before it an edge came at the same point.
    private readonly int[] repeats = new int[RememberedEdges];
    private int newest;
    private long seenNs = Scaled.Unknown;

    // On the steady clock, so that a step of the host's time does not lose it.
    private long trailingNs = Scaled.Unknown;

    public bool IsSeen(long steadyNs) => seenNs != Scaled.Unknown && steadyNs - seenNs < LastsNs;

    public void Add(Edge edge)
    {
        int repeated = RepeatsOf(edge);
        long gapNs = edge.UnixNs - edgesNs[newest];
        bool isApart = gapNs > toleranceNs && gapNs < Scaled.NsPerSecond - toleranceNs;
        bool isOfPair = isApart && repeated == RepeatsToBeSure && repeats[newest] == RepeatsToBeSure;
        bool isTrailing = isOfPair ? gapNs < LongestPulseNs : FollowsTrailing(edge);
        if (isTrailing)
        {
            trailingNs = edge.SteadyNs;
        }

        if (isOfPair || isTrailing)
        {
            seenNs = edge.SteadyNs;
        }

        newest = (newest + 1) % RememberedEdges;
        edgesNs[newest] = edge.UnixNs;
        repeats[newest] = repeated;
    }

    private int RepeatsOf(Edge edge)
    {
        int most = 0;
        for (int i = 0; i < RememberedEdges; i++)
        {
            long sinceNs = edge.UnixNs - edgesNs[i];
            long seconds = (sinceNs + (Scaled.NsPerSecond / 2)) / Scaled.NsPerSecond;

            // Across a lost edge the match must be closer, or strays would find one too often.
            long allowedNs = seconds == 1 ? toleranceNs : toleranceNs / 5;
            bool isSame = seconds is >= 1 and <= MostSecondsApart
                && Scaled.Abs(sinceNs - (seconds * Scaled.NsPerSecond)) <= allowedNs;
            if (isSame && repeats[i] >= most)
            {
                most = repeats[i] + 1;
            }
        }

        return most < RepeatsToBeSure ? most : RepeatsToBeSure;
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
