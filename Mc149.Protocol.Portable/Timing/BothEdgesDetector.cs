using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Timing;

/// <summary>
/// Notices two steady edges in each second, as when both edges of the pulse are stamped. Nothing tells which of them
/// marks the second.
/// </summary>
internal sealed class BothEdgesDetector(long toleranceNs)
{
    // Three edges of each kind, which is just as many as a lock takes. Stray edges seldom repeat twice.
    private const int RepeatsToBeSure = 4;
    private const long LastsNs = 10 * Scaled.NsPerSecond;

    private long lastNs;
    private long beforeLastNs;
    private int repeats;
    private long seenNs = Scaled.Unknown;

    public bool IsSeen(long steadyNs) => seenNs != Scaled.Unknown && steadyNs - seenNs < LastsNs;

    public void Add(Edge edge)
    {
        bool isRepeat = Scaled.Abs(edge.UnixNs - beforeLastNs - Scaled.NsPerSecond) <= toleranceNs;
        bool isApart = edge.UnixNs - lastNs > toleranceNs && lastNs - beforeLastNs > toleranceNs;
        repeats = isRepeat && isApart ? repeats + 1 : 0;
        if (repeats >= RepeatsToBeSure)
        {
            seenNs = edge.SteadyNs;
        }

        beforeLastNs = lastNs;
        lastNs = edge.UnixNs;
    }
}
