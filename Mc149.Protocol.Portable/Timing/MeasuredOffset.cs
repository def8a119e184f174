namespace Mc149.Protocol.Portable.Timing;

/// <summary>The host clock's last known offset, which a host may keep to resume a holdover after a restart.</summary>
/// <param name="steadyNs">When it was measured, on the steady clock.</param>
/// <param name="offsetNs">Host minus true.</param>
/// <param name="jitterNs">The scatter of the offsets before it.</param>
/// <param name="driftNsPerSecond">The fastest that the offset had lately changed.</param>
public sealed class MeasuredOffset(long steadyNs, long offsetNs, long jitterNs, double driftNsPerSecond)
{
    public long SteadyNs => steadyNs;

    public long OffsetNs => offsetNs;

    public long JitterNs => jitterNs;

    public double DriftNsPerSecond => driftNsPerSecond;
}
