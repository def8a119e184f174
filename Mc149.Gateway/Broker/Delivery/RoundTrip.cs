namespace Mc149.Gateway.Broker.Delivery;

/// <summary>How long the broker takes to answer, smoothed as TCP does it.</summary>
internal sealed class RoundTrip(long firstMs)
{
    private const long LeastMs = 1000;
    private const long MostMs = 30_000;

    private double meanMs = firstMs;
    private double deviationMs = firstMs / 2.0;

    /// <summary>The time within which an answer is to be expected.</summary>
    public long DeadlineMs => Math.Clamp((long)(meanMs + Math.Max(4 * deviationMs, meanMs / 2)), LeastMs, MostMs);

    public void Add(long sampleMs)
    {
        deviationMs += (Math.Abs(sampleMs - meanMs) - deviationMs) / 4;
        meanMs += (sampleMs - meanMs) / 8;
    }
}
