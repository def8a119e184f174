using Mc149.Gateway.Local.Nmea;

namespace Mc149.Gateway.Local;

/// <summary>The latest that is known of the receiver. It is replaced whole, so that any thread may read it.</summary>
internal sealed record ReceiverView
{
    /// <summary>Null while no port is open.</summary>
    public string? Path { get; init; }

    public DateTime OpenedUtc { get; init; }

    public EpochReport Epoch { get; init; } = new();

    public SatelliteReport[] Sky { get; init; } = [];

    public JsonObject? Device() => Path == null ? null : GpsdReports.Device(Path, OpenedUtc);

    public JsonObject Poll() => Path == null
        ? GpsdReports.Poll(null, null)
        : GpsdReports.Poll(GpsdReports.Fix(Path, Epoch), GpsdReports.Sky(Path, Epoch, Sky));
}
