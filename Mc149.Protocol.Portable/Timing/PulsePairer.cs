using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable.Timing;

/// <summary>Names the second that an edge marks. When in doubt it names none: a wrong second is far worse.</summary>
internal sealed class PulsePairer
{
    private const int PairsToLock = 3;
    private const int LockSeconds = 10;
    private const int RememberedEdges = 16;
    private const long WindowNs = 900 * Scaled.NsPerMs;
    private const long RingingNs = 500_000;
    private const long SameEchoNs = 200_000;
    private const long MaxSecondsApart = 1_000_000_000;

    private readonly Edge[] edges = new Edge[RememberedEdges];
    private readonly Jitter jitter = new();
    private readonly long toleranceNs;
    private readonly SettingValues settings;
    private readonly PulseTrain locked;
    private readonly PulseTrain candidate;
    private int newest;
    private long leaps;
    private long lastSecond = Scaled.Unknown;

    // The last gap between two edges that was within the tolerance. If it repeats, it is the width of a narrow pulse.
    private long echoNs;

    // The earliest that this second's message could have come, judged by all before it. No edge of this second
    // is later than that, so a run of late messages cannot make a lock that is a second out.
    private long earliestArrivalNs;

    public PulsePairer(long toleranceNs, SettingValues settings)
    {
        this.toleranceNs = toleranceNs;
        this.settings = settings;
        BothEdges = new BothEdgesDetector(toleranceNs);
        locked = new PulseTrain(toleranceNs);
        candidate = new PulseTrain(toleranceNs);
        for (int i = 0; i < edges.Length; i++)
        {
            edges[i] = new Edge();
        }
    }

    public readonly BothEdgesDetector BothEdges;

    public bool IsLocked => locked.Length > 0;

    /// <summary>The host's clock at the last paired edge.</summary>
    public long EdgeUnixNs;

    /// <summary>Host minus true at the last paired edge.</summary>
    public long OffsetNs;

    public long JitterNs => jitter.RmsNs;

    /// <summary>Edges left out as ringing, or under a lock for fitting no second.</summary>
    public long RejectedEdges;

    public void AddEdge(long unixNs, long steadyNs)
    {
        if (IsEcho(unixNs, steadyNs))
        {
            RejectedEdges++;
            return;
        }

        newest = (newest + 1) % RememberedEdges;
        Edge edge = edges[newest];
        RejectedEdges += edge.IsFree && IsLocked ? 1 : 0;
        edge.UnixNs = unixNs;
        edge.SteadyNs = steadyNs;
        edge.IsFree = true;
        BothEdges.Add(edge);
    }

    /// <summary>The seconds that follow may not run on from those before.</summary>
    public void Restart()
    {
        locked.Clear();
        candidate.Clear();
        lastSecond = Scaled.Unknown;
        foreach (Edge edge in edges)
        {
            edge.IsFree = false;
        }
    }

    /// <summary>Offers a second with a fix. True if it was paired, under a lock.</summary>
    public bool Pair(long unixSecond, long leapsPassed, long arrivalNs)
    {
        // Within this class seconds run on evenly, as the edges do.
        long second = unixSecond + leapsPassed;
        leaps = leapsPassed;
        Follow(second, arrivalNs);
        if (BothEdges.IsSeen(arrivalNs))
        {
            locked.Clear();
            candidate.Clear();
            return false;
        }

        Edge? edge = Nearest(locked, second, arrivalNs);
        if (edge != null)
        {
            candidate.Clear();
        }
        else
        {
            edge = Acquire(second, arrivalNs);
        }

        if (edge != null)
        {
            locked.Extend(second, edge);
            Measure(second, edge);
        }

        Retire(arrivalNs, edge != null);
        return edge != null;
    }

    private static bool Precedes(Edge edge, long arrivalNs) =>
        edge.IsFree && edge.SteadyNs <= arrivalNs && arrivalNs - edge.SteadyNs <= WindowNs;

    private bool IsEcho(long unixNs, long steadyNs)
    {
        Edge last = edges[newest];
        long gapNs = unixNs - last.UnixNs;
        if (!last.IsFree || gapNs < 0 || steadyNs - last.SteadyNs >= WindowNs / 2)
        {
            return false;
        }

        bool isEcho = gapNs < RingingNs || Scaled.Abs(gapNs - echoNs) < SameEchoNs;
        if (!isEcho && gapNs <= toleranceNs)
        {
            echoNs = gapNs;
        }

        return isEcho;
    }

    private void Follow(long second, long arrivalNs)
    {
        if (lastSecond == Scaled.Unknown || second <= lastSecond || second - lastSecond > MaxSecondsApart)
        {
            locked.Clear();
            candidate.Clear();
            earliestArrivalNs = arrivalNs;
        }
        else
        {
            earliestArrivalNs += (second - lastSecond) * (Scaled.NsPerSecond + PulseTrain.DriftNsPerSecond);
            if (arrivalNs < earliestArrivalNs)
            {
                earliestArrivalNs = arrivalNs;
            }
        }

        lastSecond = second;
        if (second - locked.Second > LockSeconds || locked.IsRefutedBy(second, arrivalNs))
        {
            locked.Clear();
        }
    }

    private Edge? Acquire(long second, long arrivalNs)
    {
        Edge? edge = second == candidate.Second + 1 ? Nearest(candidate, second, arrivalNs) : null;
        if (edge == null)
        {
            candidate.Clear();
            edge = Oldest(arrivalNs);
        }

        if (edge == null || edge.SteadyNs - earliestArrivalNs > 50 * Scaled.NsPerMs)
        {
            candidate.Clear();
            return null;
        }

        candidate.Extend(second, edge);
        if (candidate.Length >= PairsToLock)
        {
            return edge;
        }

        if (!IsLocked)
        {
            Measure(second, edge);
        }

        return null;
    }

    private Edge? Nearest(PulseTrain train, long second, long arrivalNs)
    {
        Edge? nearest = null;
        long leastErrorNs = PulseTrain.Disagrees;
        for (int i = 0; i < RememberedEdges && train.Length > 0; i++)
        {
            Edge edge = edges[i];
            if (edge.IsFree && Precedes(edge, arrivalNs) && train.ErrorNs(second, edge) < leastErrorNs)
            {
                leastErrorNs = train.ErrorNs(second, edge);
                nearest = edge;
            }
        }

        return nearest;
    }

    // Of several edges the first is the likeliest: echoes come after it.
    private Edge? Oldest(long arrivalNs)
    {
        for (int i = 1; i <= RememberedEdges; i++)
        {
            if (Precedes(edges[(newest + i) % RememberedEdges], arrivalNs))
            {
                return edges[(newest + i) % RememberedEdges];
            }
        }

        return null;
    }

    private void Measure(long second, Edge edge)
    {
        edge.IsFree = false;
        EdgeUnixNs = edge.UnixNs;
        OffsetNs = edge.UnixNs - settings[CoreSettings.PpsDelay] - ((second - leaps) * Scaled.NsPerSecond);
        jitter.Add(second, OffsetNs, 2 * toleranceNs);
    }

    private void Retire(long arrivalNs, bool paired)
    {
        foreach (Edge edge in edges)
        {
            if (edge.IsFree && arrivalNs - edge.SteadyNs > (paired ? 0 : WindowNs))
            {
                edge.IsFree = false;
                RejectedEdges += IsLocked ? 1 : 0;
            }
        }
    }
}
