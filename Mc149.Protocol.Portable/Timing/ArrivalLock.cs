using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Timing;

/// <summary>
/// A lock without a pulse: messages that arrive in step with their own times were not delayed on the way.
/// </summary>
internal sealed class ArrivalLock
{
    private const int SecondsToLock = 3;
    private const long ToleranceNs = 100 * Scaled.NsPerMs;
    private const long LongestStepMs = 10_000;

    private long lastUnixMs;
    private long lastArrivalNs;
    private int agreeing;

    public bool IsLocked => agreeing >= SecondsToLock;

    public void Clear() => agreeing = 0;

    public void Add(long unixMs, long arrivalNs)
    {
        long stepMs = unixMs - lastUnixMs;
        long lateNs = arrivalNs - lastArrivalNs - (stepMs * Scaled.NsPerMs);
        bool agrees = stepMs is > 0 and <= LongestStepMs && Scaled.Abs(lateNs) <= ToleranceNs;
        if (!agrees)
        {
            agreeing = 1;
        }
        else if (!IsLocked)
        {
            agreeing++;
        }

        lastUnixMs = unixMs;
        lastArrivalNs = arrivalNs;
    }
}
