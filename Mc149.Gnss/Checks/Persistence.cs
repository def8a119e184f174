namespace Mc149.Gnss.Checks;

/// <summary>
/// A verdict that changes only when the signs have pointed the other way for some seconds and at least two epochs.
/// </summary>
internal sealed class Persistence(long raiseMs, long clearMs)
{
    // With no sign either way for so long, nothing could ever undo the verdict.
    private const long LapseMs = 600_000;
    private const long LongestStepMs = 60_000;

    private long? contrarySinceMs;
    private long lastSignMs;

    public bool IsRaised { get; private set; }

    /// <param name="sign">Null if this epoch cannot tell.</param>
    /// <param name="nowMs">Its time.</param>
    public void Update(bool? sign, long nowMs)
    {
        long quietMs = Math.Abs(nowMs - lastSignMs);
        if (sign == IsRaised || quietMs > LongestStepMs || (sign == null && !IsRaised))
        {
            contrarySinceMs = null;
        }

        if (sign == !IsRaised && nowMs - (contrarySinceMs ??= nowMs) >= (IsRaised ? clearMs : raiseMs))
        {
            IsRaised = !IsRaised;
            contrarySinceMs = null;
        }

        if (sign != null)
        {
            lastSignMs = nowMs;
        }
        else if (quietMs > LapseMs)
        {
            IsRaised = false;
        }
    }
}
