namespace Mc149.Gateway.Broker.Delivery;

/// <summary>
/// How fast the backlog may go. After a loss it falls to just under what the broker took in that second,
/// stays near that for a while, and then climbs ever faster. While nothing is taken, it only probes.
/// </summary>
internal sealed class BacklogPace(int mostPerSecond, Random random)
{
    private const double Margin = 0.9;
    private const double LeastPerSecond = 0.5;

    // The pace regains its margin in 10 s, and has doubled by this time.
    private const double DoubledMs = 19_000;
    private const long BurstMs = 100;
    private const long FirstRestMs = 1000;
    private const long LongestRestMs = 16_000;
    private const long LongestMeteredRestMs = 900_000;
    private const int SlotMs = 100;
    private const int SlotsPerSecond = 1000 / SlotMs;

    // How many were accepted, by the time of their sending.
    private readonly (long Slot, int Count)[] accepted = new (long, int)[512];
    private double fallenToPerSecond = mostPerSecond;
    private long fellMs = long.MinValue / 2;
    private long restedMs = long.MinValue;
    private long restMs;
    private long longestRestMs = LongestRestMs;
    private double nextMs;

    public double PerSecond(long nowMs)
    {
        double doublings = Math.Pow(Math.Min(3, (nowMs - fellMs) / DoubledMs), 3);
        return Math.Min(mostPerSecond, fallenToPerSecond * Math.Pow(2, doublings));
    }

    public bool Allows(long nowMs) => nowMs >= nextMs;

    public void NoteSent(long nowMs) =>
        nextMs = restMs > 0 ? nowMs + restMs : Math.Max(nextMs, nowMs - BurstMs) + (1000 / PerSecond(nowMs));

    public void NoteAccepted(long sentMs, long nowMs)
    {
        long slot = sentMs / SlotMs;
        ref (long Slot, int Count) tally = ref accepted[slot % accepted.Length];
        tally = (slot, tally.Slot == slot ? tally.Count + 1 : 1);
        Resume(nowMs);
    }

    /// <summary>A message was lost that a slower pace might have saved. False if none near it was taken.</summary>
    public bool SlowDown(long sentMs, long nowMs)
    {
        long slot = sentMs / SlotMs;
        int taken = Math.Max(TakenInSecondTo(slot), TakenInSecondTo(slot + SlotsPerSecond));

        // Each round of losses counts once.
        if (sentMs > fellMs && taken > 0)
        {
            fallenToPerSecond = Math.Max(LeastPerSecond, Margin * Math.Min(taken + 1, PerSecond(nowMs)));
            fellMs = nowMs;
            nextMs = Math.Max(nextMs, nowMs + (1000 / fallenToPerSecond));
        }

        return taken > 0;
    }

    /// <summary>Until a message of the backlog is accepted, they go singly and ever further apart.</summary>
    public void BackOff(long sentMs, long nowMs)
    {
        if (sentMs > restedMs)
        {
            restMs = Math.Clamp(2 * restMs, FirstRestMs, longestRestMs);

            // At no fixed beat, or each could meet the used-up part of a quota's second.
            (restedMs, nextMs) = (nowMs, nowMs + restMs - random.Next(1000));
        }
    }

    public void Connected(BrokerLimits limits, long nowMs)
    {
        longestRestMs = limits.IsMetered ? LongestMeteredRestMs : LongestRestMs;
        Resume(nowMs);
    }

    public void Resume(long nowMs)
    {
        nextMs = restMs > 0 ? Math.Min(nextMs, nowMs + (1000 / PerSecond(nowMs))) : nextMs;
        restMs = 0;
    }

    private int TakenInSecondTo(long lastSlot)
    {
        int taken = 0;
        for (long slot = Math.Max(0, lastSlot - SlotsPerSecond + 1); slot <= lastSlot; slot++)
        {
            (long Slot, int Count) tally = accepted[slot % accepted.Length];
            taken += tally.Slot == slot ? tally.Count : 0;
        }

        return taken;
    }
}
