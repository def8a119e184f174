namespace Mc149.Protocol.Portable.Trust;

/// <summary>After a jump, the new time is believed once it has lasted as long as the old one did.</summary>
internal sealed class Probation
{
    private const long LeastMs = 3000;
    private const long MostMs = 600_000;

    // A long silence is no evidence for either.
    private const long LongestStepMs = 60_000;

    private long oldMs;
    private long newMs;

    public bool IsOn;

    /// <summary>The time has jumped.</summary>
    public void Begin()
    {
        IsOn = true;
        newMs = 0;
    }

    /// <summary>The old time is back.</summary>
    public void End() => IsOn = false;

    /// <summary>After a gap, the old time's age no longer counts in its favour.</summary>
    public void Discount() => oldMs = 0;

    /// <summary>The present time runs on for so long. True if that ends the probation.</summary>
    public bool Last(long stepMs)
    {
        if (stepMs >= LongestStepMs)
        {
            stepMs = LongestStepMs;
        }

        if (!IsOn)
        {
            oldMs = oldMs + stepMs < MostMs ? oldMs + stepMs : MostMs;
            return false;
        }

        newMs += stepMs;
        if (newMs < LeastMs || newMs < oldMs)
        {
            return false;
        }

        oldMs = newMs < MostMs ? newMs : MostMs;
        IsOn = false;
        return true;
    }
}
