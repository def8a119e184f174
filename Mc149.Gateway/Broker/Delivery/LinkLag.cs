namespace Mc149.Gateway.Broker.Delivery;

/// <summary>
/// Tells when the link carries less than is written to it: answers then take longer than its own delay explains.
/// </summary>
internal sealed class LinkLag(long firstRoundTripMs)
{
    private const long BehindMs = 3000;
    private const long CaughtUpMs = 1000;

    // A delay that neither grows nor shrinks in so long, although less is written, is the link's own.
    private const long SteadyForMs = 30_000;
    private const long SteadyWithinMs = 1500;

    // One spell may be a large message. So many in so short a time show that the usual pace is too much.
    private const int ChronicSpells = 3;
    private const long ChronicWithinMs = 300_000;

    private readonly Queue<long> costlySpellsMs = new();
    private long ownDelayMs = firstRoundTripMs;
    private long markMs;
    private long waitedAtMarkMs;
    private bool isSpellCounted;

    public bool IsBehind { get; private set; }

    public bool IsChronic => costlySpellsMs.Count >= ChronicSpells;

    /// <param name="tookMs">From a write to its answer.</param>
    /// <param name="hadLinkToItself">Whether it was small, and nothing was ahead of it.</param>
    public void NoteRoundTrip(long tookMs, bool hadLinkToItself) =>
        ownDelayMs = hadLinkToItself ? tookMs : Math.Min(ownDelayMs, tookMs);

    /// <summary>A message is left out, since the link is behind.</summary>
    public void NoteLeftOut(long nowMs)
    {
        if (!isSpellCounted)
        {
            isSpellCounted = true;
            costlySpellsMs.Enqueue(nowMs);
        }
    }

    /// <param name="waitedMs">The age of the oldest write that the broker has not been seen to read; else 0.</param>
    /// <param name="nowMs">The time.</param>
    public void Update(long waitedMs, long nowMs)
    {
        bool isMarkOld = nowMs - markMs >= SteadyForMs;
        if (IsBehind && isMarkOld && Math.Abs(waitedMs - waitedAtMarkMs) <= SteadyWithinMs)
        {
            ownDelayMs = waitedMs;
        }

        if (!IsBehind || isMarkOld)
        {
            markMs = nowMs;
            waitedAtMarkMs = waitedMs;
        }

        IsBehind = waitedMs - ownDelayMs > (IsBehind ? CaughtUpMs : BehindMs);
        isSpellCounted &= IsBehind;
        while (costlySpellsMs.TryPeek(out long startMs) && nowMs - startMs > ChronicWithinMs)
        {
            costlySpellsMs.Dequeue();
        }
    }
}
