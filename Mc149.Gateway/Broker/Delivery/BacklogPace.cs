namespace Mc149.Gateway.Broker.Delivery;

/// <summary>
/// The backlog's rate. After a lost message it drops to just under what the broker accepted in that second, and then
/// grows again, slowly at first. While nothing is accepted, single messages probe the broker.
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
    // A broker that restarts without persistence has no subscribers until they have reconnected, and would pass the
    // backlog to no one. A link that keeps breaking must still drain it, so the wait is not made each time.
    private const long SubscribersReturnMs = 6000;
    private const long WaitsApartMs = 60_000;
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
    private long heldUntilMs = long.MinValue / 2;

    public double PerSecond(long nowMs)
    {
        double doublings = Math.Pow(Math.Min(3, (nowMs - fellMs) / DoubledMs), 3);
        return Math.Min(mostPerSecond, fallenToPerSecond * Math.Pow(2, doublings));
    }

    public bool Allows(long nowMs) => nowMs >= nextMs && nowMs >= heldUntilMs;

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

            // The jitter keeps each retry from landing in the part of a second in which a quota is used up.
            restedMs = nowMs;
            nextMs = nowMs + restMs - random.Next(1000);
        }
    }

    public void Connected(BrokerLimits limits, bool hasBacklog, long nowMs)
    {
        if (hasBacklog && nowMs - heldUntilMs >= WaitsApartMs)
        {
            heldUntilMs = nowMs + SubscribersReturnMs;
        }

        longestRestMs = limits.IsMetered ? LongestMeteredRestMs : LongestRestMs;
        Resume(nowMs);
    }

    public void Resume(long nowMs)
    {
        if (restMs > 0)
        {
            nextMs = Math.Min(nextMs, nowMs + (1000 / PerSecond(nowMs)));
        }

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
