namespace Mc149.Protocol.Portable.Timing;

/// <summary>The host clock's last known offset, which a host may keep to resume a holdover after a restart.</summary>
/// <param name="steadyNs">When it was measured, on the steady clock.</param>
/// <param name="offsetNs">Host minus true.</param>
/// <param name="jitterNs">The scatter of the offsets before it.</param>
/// <param name="driftNsPerSecond">The fastest that the offset had lately changed.</param>
public sealed class MeasuredOffset(long steadyNs, long offsetNs, long jitterNs, double driftNsPerSecond)
{
    /// <summary>When it was measured, on the steady clock.</summary>
    public long SteadyNs => steadyNs;

    /// <summary>Host minus true.</summary>
    public long OffsetNs => offsetNs;

    /// <summary>The scatter of the offsets before it.</summary>
    public long JitterNs => jitterNs;

    /// <summary>The fastest that the offset had lately changed.</summary>
    public double DriftNsPerSecond => driftNsPerSecond;
}
