using Mc149.Gateway.Local.Nmea;

namespace Mc149.Gateway.Local;

/// <summary>The objects of gpsd's JSON protocol, as its release 3.22 has them.</summary>
internal static class GpsdReports
{
    public static byte[] Line(JsonObject report) => Encoding.UTF8.GetBytes(report.ToJsonString() + "\r\n");

    public static JsonObject Version() => Of(
        "VERSION",
        ("release", "3.22"),
        ("rev", "mc149 " + Product.Version),
        ("proto_major", 3),
        ("proto_minor", 14));

    public static JsonObject Error(string message) => Of("ERROR", ("message", message));

    public static JsonObject Device(string? path, DateTime activatedUtc) => Of(
        "DEVICE",
        ("path", path),
        ("driver", "MC149"),
        ("activated", new EpochReport { Utc = activatedUtc }.Stamp(EpochReport.IsoFormat)),
        ("flags", 1),
        ("bps", 230_400),
        ("parity", "N"),
        ("stopbits", 1));

    public static JsonObject DeviceGone(string path) => Of("DEVICE", ("path", path), ("activated", 0));

    public static JsonObject Devices(JsonObject? device) => Of("DEVICES", ("devices", List(device)));

    public static JsonObject Watch(GpsdWatch watch) => Of(
        "WATCH",
        ("enable", watch.IsOn),
        ("json", watch.Json),
        ("nmea", watch.Nmea),
        ("raw", watch.Raw),
        ("pps", watch.Pps),
        ("device", watch.Device));

    public static JsonObject Poll(JsonObject? fix, JsonObject? sky) => Of(
        "POLL",
        ("time", new EpochReport { Utc = DateTime.UtcNow }.Stamp(EpochReport.IsoFormat)),
        ("active", fix == null ? 0 : 1),
        ("tpv", List(fix)),
        ("sky", List(sky)));

    public static JsonObject Fix(string path, EpochReport epoch) => Of(
        "TPV",
        ("device", path),
        ("status", Status(epoch.Quality)),
        ("mode", epoch.Mode),
        ("time", epoch.Stamp(EpochReport.IsoFormat)),
        ("leapseconds", epoch.LeapSeconds),
        ("lat", Plain(epoch.Place?.Latitude)),
        ("lon", Plain(epoch.Place?.Longitude)),
        ("altHAE", Plain(epoch.HeightAboveEllipsoid)),
        ("altMSL", Plain(epoch.HeightAboveSea)),
        ("alt", Plain(epoch.HeightAboveSea)),
        ("geoidSep", Plain(epoch.HeightAboveEllipsoid - epoch.HeightAboveSea)),
        ("epx", Plain(AxisError(epoch))),
        ("epy", Plain(AxisError(epoch))),
        ("epv", Plain(epoch.VerticalError)),
        ("eph", Plain(epoch.HorizontalError)),
        ("track", Plain(epoch.Track)),
        ("speed", Plain(epoch.Speed)),
        ("climb", Plain(epoch.Climb)),
        ("dgpsAge", Plain(epoch.CorrectionAge)));

    public static JsonObject Sky(string path, EpochReport epoch, SatelliteReport[] sky) => Of(
        "SKY",
        ("device", path),
        ("time", epoch.Stamp(EpochReport.IsoFormat)),
        ("gdop", Plain(epoch.Gdop)),
        ("hdop", Plain(epoch.Hdop)),
        ("vdop", Plain(epoch.Vdop)),
        ("pdop", Plain(epoch.Pdop)),
        ("nSat", sky.Length),
        ("uSat", sky.Count(satellite => satellite.IsUsed)),
        ("satellites", new JsonArray([.. sky.Select(Satellite)])));

    /// <summary>PPS for an edge of the pulse, TOFF for the arrival of a second's message.</summary>
    public static JsonObject Offset(string kind, string path, long edgeUnixNs, long offsetNs) => Of(
        kind,
        ("device", path),
        ("real_sec", (edgeUnixNs - offsetNs) / HostClock.NsPerSecond),
        ("real_nsec", (edgeUnixNs - offsetNs) % HostClock.NsPerSecond),
        ("clock_sec", edgeUnixNs / HostClock.NsPerSecond),
        ("clock_nsec", edgeUnixNs % HostClock.NsPerSecond),
        ("precision", kind == "PPS" ? -20 : -1));

    private static JsonNode Satellite(SatelliteReport satellite)
    {
        // gpsd numbers the systems as u-blox does, and gives each a range of PRNs.
        (int gnssId, int firstPrn, int firstSvid) = satellite.System switch
        {
            'S' => (1, 100, 100),
            'E' => (2, 300, 0),
            'C' => (3, 400, 0),
            'J' => (5, 192, 0),
            'R' => (6, 64, 0),
            'I' => (7, 800, 0),
            _ => (0, 0, 0),
        };
        return Of(
            null,
            ("PRN", firstPrn + satellite.Number),
            ("el", Plain(satellite.ElevationDegrees)),
            ("az", Plain(satellite.AzimuthDegrees)),
            ("ss", satellite.SnrDbHz ?? 0),
            ("used", satellite.IsUsed),
            ("gnssid", gnssId),
            ("svid", firstSvid + satellite.Number));
    }

    // gpsd leaves it out for a plain fix.
    private static int? Status(FixQuality quality) => quality switch
    {
        FixQuality.Dgps => 2,
        FixQuality.Fixed => 3,
        FixQuality.Float => 4,
        _ => null,
    };

    // At 95%, a circle's radius is 2.45 standard deviations, and the bound on one axis 1.96.
    private static double? AxisError(EpochReport epoch) => epoch.HorizontalError * 0.8;

    // With no exponent, which gpsd never writes either.
    private static decimal? Plain(double? value) => value is { } known ? Math.Round((decimal)known, 9) : null;

    private static JsonArray List(JsonNode? only) => only == null ? [] : new JsonArray(only);

    private static JsonObject Of(string? kind, params ReadOnlySpan<(string Key, JsonNode? Value)> members)
    {
        JsonObject report = kind == null ? [] : new() { ["class"] = kind };
        foreach ((string key, JsonNode? value) in members)
        {
            if (value != null)
            {
                report[key] = value;
            }
        }

        return report;
    }
}
