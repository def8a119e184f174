namespace Mc149.Protocol.Portable.Numbers;

/// <summary>A reading of the host's steady clock, which never steps. A file has no such clock.</summary>
internal readonly struct Instant(long ns)
{
    public static Instant Unknown => new(Scaled.Unknown);

    public long Ns => ns;

    public bool IsKnown => ns != Scaled.Unknown;

    /// <summary>Since an unknown instant, more time has passed than any limit.</summary>
    public Duration Since(Instant earlier) => new(earlier.IsKnown ? ns - earlier.Ns : long.MaxValue);
}

internal readonly struct Duration(long ns)
{
    public long Ns => ns;

    public long Ms => ns / Scaled.NsPerMs;

    public long Seconds => ns / Scaled.NsPerSecond;
}
