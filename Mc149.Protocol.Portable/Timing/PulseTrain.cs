using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Timing;

/// <summary>An edge, on the host's wall clock and on its steady clock.</summary>
internal sealed class Edge
{
    public long UnixNs;

    public long SteadyNs;

    public bool IsFree;
}

/// <summary>A run of pairs that agree. It predicts the edge of any nearby second from its last pair.</summary>
internal sealed class PulseTrain(long toleranceNs)
{
    public const long Disagrees = long.MaxValue;

    /// <summary>200 ppm: twice what a poor crystal drifts.</summary>
    public const long DriftNsPerSecond = 200_000;

    private const long SameSecondNs = 450 * Scaled.NsPerMs;

    private long unixNs;
    private long steadyNs;

    /// <summary>Pairs so far; 0 if there is no run.</summary>
    public int Length;

    public long Second;

    public void Clear() => Length = 0;

    public void Extend(long second, Edge edge)
    {
        Length += Length < int.MaxValue ? 1 : 0;
        Second = second;
        unixNs = edge.UnixNs;
        steadyNs = edge.SteadyNs;
    }

    /// <summary>
    /// Whether a message came well before this train's edge for its second, which proves the train wrong.
    /// </summary>
    public bool IsRefutedBy(long second, long arrivalNs)
    {
        long afterEdgeNs = arrivalNs - steadyNs - ((second - Second) * Scaled.NsPerSecond);
        return Length > 0 && afterEdgeNs < -SameSecondNs;
    }

    /// <summary>How far an edge is from where this second's should be, or <see cref="Disagrees"/>.</summary>
    public long ErrorNs(long second, Edge edge)
    {
        long elapsedNs = (second - Second) * Scaled.NsPerSecond;
        long steadyErrorNs = Scaled.Abs(edge.SteadyNs - steadyNs - elapsedNs);
        long wallErrorNs = Scaled.Abs(edge.UnixNs - unixNs - elapsedNs);

        // The smaller error counts: the wall clock can step, and a source may give only a rough steady time.
        long errorNs = wallErrorNs < steadyErrorNs ? wallErrorNs : steadyErrorNs;
        long allowedNs = toleranceNs + ((second - Second) * DriftNsPerSecond);
        return Length > 0 && steadyErrorNs < SameSecondNs && errorNs <= allowedNs ? errorNs : Disagrees;
    }
}
