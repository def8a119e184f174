namespace Mc149.Protocol.Portable.Numbers;

/// <summary>
/// A reading of the host's steady clock, which never steps. A file has no such clock.
/// Since an unknown instant, more time has passed than any limit.
/// </summary>
internal readonly struct Instant(long ns)
{
    public readonly long Ns = ns;

    public static Instant Unknown => new(Scaled.Unknown);

    public bool IsKnown => Ns != Scaled.Unknown;

    public long NsSince(Instant earlier) => earlier.Ns == Scaled.Unknown ? long.MaxValue : Ns - earlier.Ns;

    public long MsSince(Instant earlier) =>
        (earlier.Ns == Scaled.Unknown ? long.MaxValue : Ns - earlier.Ns) / Scaled.NsPerMs;

    public long SecondsSince(Instant earlier) => NsSince(earlier) / Scaled.NsPerSecond;
}
