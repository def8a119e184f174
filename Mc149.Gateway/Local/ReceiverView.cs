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

    public JsonObject? Device(string? name = null) => Path == null ? null : GpsdReports.Device(name ?? Path, OpenedUtc);

    /// <summary>
    /// Whether the name is the port's, or a link to it, such as ntpd's /dev/gps0. While none is open, any may be.
    /// </summary>
    public bool IsAt(string name) => Path == null || name == Path || Resolved(name) == Resolved(Path);

    public JsonObject Poll() => Path == null
        ? GpsdReports.Poll(null, null)
        : GpsdReports.Poll(GpsdReports.Fix(Path, Epoch), GpsdReports.Sky(Path, Epoch, Sky));

    private static string Resolved(string path) =>
        File.Exists(path) ? File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path : path;
}
