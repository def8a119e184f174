using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>The part of health that only a host knows.</summary>
public sealed class HostStatus
{
    /// <summary>Positions that wait for the broker.</summary>
    public long Queued { get; set; }

    /// <summary>Positions given up for want of room.</summary>
    public long Dropped { get; set; }

    public long CpuMillidegreesCelsius { get; set; } = Scaled.Unknown;
}
