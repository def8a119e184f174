namespace Mc149.Protocol.Portable.Pacing;

/// <summary>Allows a thing a few times in quick succession, and after that once in each period.</summary>
internal sealed class TokenBucket(int burst)
{
    private double left = burst;
    private long lastMs;

    public bool TryTake(long periodMs, long nowMs)
    {
        left += (double)(nowMs - lastMs) / periodMs;
        if (left >= burst)
        {
            left = burst;
        }

        lastMs = nowMs;
        if (left < 1)
        {
            return false;
        }

        left--;
        return true;
    }
}
