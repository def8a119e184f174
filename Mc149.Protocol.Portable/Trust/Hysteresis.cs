namespace Mc149.Protocol.Portable.Trust;

/// <summary>A verdict that takes a while to reach and a while to undo, so that moments do not count.</summary>
internal sealed class Hysteresis
{
    private const long Full = 1_000_000;

    private long weight;

    public bool IsRaised;

    /// <summary>A sign has lasted for a step. It would convict by itself in <paramref name="enoughMs"/>.</summary>
    public void For(long stepMs, long enoughMs)
    {
        weight += Full * stepMs / enoughMs;
        IsRaised |= weight >= Full;
        if (weight >= Full)
        {
            weight = Full;
        }
    }

    public void Against(long stepMs, long enoughMs)
    {
        weight -= Full * stepMs / enoughMs;
        IsRaised &= weight > 0;
        if (weight <= 0)
        {
            weight = 0;
        }
    }

    public void Clear() => Against(1, 1);
}
