using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>One reader's view of one gateway. Of the track, offsets and sky it writes only what is new.</summary>
internal sealed class GatewayView(GatewayRecord gateway)
{
    private long seenTrackVersion;
    private long seenClaimsVersion;
    private long seenOffsetsVersion;
    private SatelliteStatus[]? seenSky;

    public GatewayRecord Gateway => gateway;

    public void WriteChanges(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString("id", gateway.Id);
        json.Known("gdop", gateway.Position?.Gdop);
        json.Known("hdop", gateway.Position?.Hdop);
        json.Known("ppsJitterNs", gateway.Time?.JitterNs);
        if (gateway.Place is { } place)
        {
            json.WriteStartObject("place");
            json.WritePlace(place);
            json.WriteEndObject();
        }

        if (gateway.Health is { } health)
        {
            WriteHealth(json, health);
        }

        json.Known("zonesVersion", gateway.ZonesVersion);
        json.Known("latePositions", gateway.LatePositions);
        json.Known("holeEndMs", gateway.Holes.Open?.ToUnixMs);
        json.WriteBoolean("skyIsCurrent", gateway.SkyIsCurrent);
        if (seenSky != gateway.Sky)
        {
            WriteSky(json, seenSky = gateway.Sky);
        }

        WriteSeries(json, "track", gateway.Track.Points, ref seenTrackVersion, json.WritePoint);
        WriteSeries(json, "claims", gateway.Claims.Points, ref seenClaimsVersion, json.WritePoint);
        WriteSeries(json, "offsets", gateway.Offsets, ref seenOffsetsVersion, point =>
        {
            json.WriteNumberValue(point.UnixMs);
            json.WriteStringValue(point.OffsetNs.ToString(CultureInfo.InvariantCulture));
        });
        json.WriteEndObject();
    }

    // The reader adds the points to its own, and keeps the last "count".
    private static void WriteSeries<T>(
        Utf8JsonWriter json, string key, Series<T> series, ref long seenVersion, Action<T> write)
        where T : struct
    {
        json.WriteStartObject(key);
        json.WriteNumber("count", series.Count);
        json.WriteStartArray("points");
        for (int at = series.FirstAfter(seenVersion); at < series.Count; at++)
        {
            json.WriteStartArray();
            write(series[at]);
            json.WriteEndArray();
        }

        json.WriteEndArray();
        json.WriteEndObject();
        seenVersion = series.Version;
    }

    private static void WriteHealth(Utf8JsonWriter json, HealthReport health)
    {
        json.WriteStartObject("health");
        json.Known("timeMs", health.UnixMs);
        json.Known("evidence", health.Evidence);
        json.Known("unchecked", health.Unchecked);
        json.Known("link", health.Link);
        json.Known("protocol", health.Protocol);
        json.Known("rate", health.RateHz);
        json.Known("interval", health.IntervalSeconds);
        json.Known("tolerance", health.ToleranceMetres);
        json.WriteBoolean("metered", health.IsMetered);
        json.WriteBoolean("hasDiagnosis", !health.IsFirmware);
        json.Known("live", health.LiveSeconds);
        json.Known("bytes", health.BytesSent + health.BytesReceived);
        json.Known("constellation", health.Constellation);
        json.Known("raim", health.Raim);
        json.Known("pps", health.Pps);
        json.Known("clock", health.Clock);
        json.Known("holdoverSeconds", health.HoldoverSeconds);
        json.Known("errorBoundNs", health.ErrorBoundNs);
        json.Known("antennaLevel", health.AntennaDbHz);
        json.Known("antennaChange", health.AntennaChangeDb);
        json.Known("odometer", health.OdometerMetres);
        json.WriteBoolean("moving", health.IsMoving == true);
        json.Known("zones", health.Zones);
        json.Known("rtcmClients", health.RtcmClients);
        json.Known("rtk", health.Rtk);
        json.Known("correctionAge", health.CorrectionAgeSeconds);
        json.Known("baseline", health.BaselineMetres);
        json.Known("survey", health.Survey?.State);
        json.Known("surveySeconds", health.Survey?.Seconds);
        json.Known("surveyTarget", health.Survey?.TargetSeconds);
        json.Known("surveyError", health.Survey?.ErrorMetres);
        json.Known("uptime", health.UptimeSeconds);
        json.Known("frames", health.Frames);
        json.Known("checksumErrors", health.ChecksumErrors);
        json.Known("queued", health.Queued);
        json.Known("dropped", health.Dropped);
        json.Known("cpuTemp", health.CpuCelsius);
        json.Known("serial", health.Serial);
        json.Known("firmware", health.Firmware);
        json.WriteEndObject();
    }

    private static void WriteSky(Utf8JsonWriter json, SatelliteStatus[] sky)
    {
        json.WriteStartArray("sky");
        foreach (SatelliteStatus satellite in sky)
        {
            json.WriteStartObject();
            json.WriteString("id", satellite.Id);
            json.Known("el", satellite.ElevationDegrees);
            json.Known("az", satellite.AzimuthDegrees);
            json.Known("snr", satellite.SnrDbHz);
            json.Known("excluded", satellite.Excluded);
            if (satellite.IsUsed is { } isUsed)
            {
                json.WriteBoolean("used", isUsed);
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
    }
}
