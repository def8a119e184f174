using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>The part of health that only a host knows.</summary>
public sealed class HostStatus
{
    /// <summary>With nothing counted yet.</summary>
    public HostStatus()
    {
    }

    /// <summary>Positions that wait for the broker.</summary>
    public long Queued { get; set; }

    /// <summary>Positions and events given up.</summary>
    public long Dropped { get; set; }

    /// <summary>The events among them.</summary>
    public long DroppedEvents { get; set; }

    /// <summary>The version in use with the broker: "5" or "3.1.1". Null leaves it out.</summary>
    public string? MqttVersion { get; set; }

    /// <summary>To the broker since the start, TLS included.</summary>
    public long BytesSent { get; set; } = Scaled.Unknown;

    /// <summary>From the broker since the start, TLS included.</summary>
    public long BytesReceived { get; set; } = Scaled.Unknown;

    /// <summary>Further members of health, as JSON with commas between.</summary>
    public string? Members { get; set; }

    /// <summary>The processor's temperature, if it is known.</summary>
    public long CpuMillidegreesCelsius { get; set; } = Scaled.Unknown;
}
