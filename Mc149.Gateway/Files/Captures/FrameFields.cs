namespace Mc149.Gateway.Files.Captures;

/// <summary>Every field of every NVMX frame, as decode --frames names them.</summary>
internal static class FrameFields
{
    public static void WriteFrame(this Utf8JsonWriter json, NvmxFrame frame)
    {
        json.WriteString("type", frame.Id.ToString());
        switch (frame.Id)
        {
            case Solution.Id:
                json.Write(new Solution(frame));
                break;
            case GeodeticPosition.Id:
                var h = new GeodeticPosition(frame);
                json.Numbers(
                    ("towMs", h.TimeOfWeekMs),
                    ("lat", h.LatitudeDegrees), ("lon", h.LongitudeDegrees), ("altHAE", h.HeightMetres));
                break;
            case LocalVelocity.Id:
                var w = new LocalVelocity(frame);
                json.Numbers(
                    ("track", w.TrackDegrees),
                    ("velN", w.NorthMetresPerSecond), ("velE", w.EastMetresPerSecond), ("velU", w.UpMetresPerSecond),
                    ("payloadBytes", frame.PayloadLength));
                break;
            case RawMeasurement.Id:
                json.Write(new RawMeasurement(frame));
                break;
            case ExcludedSatellite.Id:
                json.WriteNumber("satellite", new ExcludedSatellite(frame).Satellite);
                json.Word("reason", new ExcludedSatellite(frame).Reason.ToString());
                break;
            case DeviceInfo.Id:
                var v = new DeviceInfo(frame);
                json.Numbers(("serial", v.SerialNumber), ("physicalNumber", v.PhysicalNumber));
                json.WriteString("firmware", v.Firmware);
                break;
            case GpsEphemeris.Id:
                json.Write(new GpsEphemeris(frame));
                break;
            case GlonassEphemeris.Id:
                json.Write(new GlonassEphemeris(frame));
                break;
            default:
                json.WriteString("command", new CommandAnswer(frame).CommandId.ToString());
                break;
        }
    }

    private static void Write(this Utf8JsonWriter json, Solution x)
    {
        json.Word("status", x.Status.ToString());
        json.Numbers(
            ("week", x.Week), ("towMs", x.TimeOfWeekMs), ("leap", x.LeapSeconds),
            ("x", x.XMetres), ("y", x.YMetres), ("z", x.ZMetres), ("clockOffsetM", x.ClockOffsetMetres),
            ("velX", x.XMetresPerSecond), ("velY", x.YMetresPerSecond), ("velZ", x.ZMetresPerSecond),
            ("clockDriftMps", x.ClockDriftMetresPerSecond), ("glonassOffsetM", x.GlonassOffsetMetres),
            ("gdop", x.Gdop), ("gpsSats", x.GpsSatellites), ("glonassSats", x.GlonassSatellites));
        json.Word("constellation", x.Mode.ToString());
        json.Word("raim", x.Raim.ToString());
    }

    private static void Write(this Utf8JsonWriter json, RawMeasurement r)
    {
        json.Numbers(
            ("satellite", r.Satellite), ("frequencyNumber", r.FrequencyNumber),
            ("el", r.ElevationDegrees), ("az", r.AzimuthDegrees), ("channel", r.Channel), ("snr", r.SnrDbHz),
            ("phaseCycles", r.CarrierPhaseCycles), ("delayS", r.DelaySeconds), ("dopplerHz", r.DopplerHz));
        json.WriteBoolean("used", r.IsUsed);
        json.WriteBoolean("hasEphemeris", r.HasEphemeris);
        json.WriteBoolean("rangeGood", r.IsRangeGood);
    }

    private static void Write(this Utf8JsonWriter json, GpsEphemeris i)
    {
        json.Numbers(
            ("prn", i.Prn), ("tow", i.TimeOfWeekSeconds), ("week", i.Week), ("ura", i.UraIndex), ("health", i.Health),
            ("tgd", i.TgdSeconds), ("iodc", i.Iodc), ("toc", i.TocSeconds),
            ("af2", i.Af2SecondsPerSecondSquared), ("af1", i.Af1SecondsPerSecond), ("af0", i.Af0Seconds),
            ("iode", i.Iode),
            ("cuc", i.CucRadians), ("cus", i.CusRadians),
            ("crc", i.CrcMetres), ("crs", i.CrsMetres),
            ("cic", i.CicRadians), ("cis", i.CisRadians),
            ("deltaN", i.DeltaNSemicirclesPerSecond), ("m0", i.M0Semicircles),
            ("e", i.Eccentricity), ("sqrtA", i.SqrtARootMetres), ("toe", i.ToeSeconds),
            ("omega0", i.Omega0Semicircles), ("i0", i.I0Semicircles), ("omega", i.OmegaSemicircles),
            ("omegaDot", i.OmegaDotSemicirclesPerSecond), ("iDot", i.IDotSemicirclesPerSecond));
        json.WriteBoolean("valid", i.IsValid);
    }

    private static void Write(this Utf8JsonWriter json, GlonassEphemeris e)
    {
        json.Numbers(
            ("satellite", e.Satellite), ("frequencyNumber", e.FrequencyNumber), ("tbMinutes", e.TbMinutes),
            ("xKm", e.XKm), ("yKm", e.YKm), ("zKm", e.ZKm),
            ("velXKmps", e.XKmPerSecond), ("velYKmps", e.YKmPerSecond), ("velZKmps", e.ZKmPerSecond),
            ("accXKmps2", e.XKmPerSecondSquared),
            ("accYKmps2", e.YKmPerSecondSquared),
            ("accZKmps2", e.ZKmPerSecondSquared),
            ("tau", e.TauSeconds), ("gamma", e.Gamma));
        json.WriteBoolean("valid", e.IsValid);
    }

    private static void Numbers(this Utf8JsonWriter json, params ReadOnlySpan<(string Key, double Value)> fields)
    {
        foreach ((string key, double value) in fields)
        {
            json.WriteNumber(key, value);
        }
    }

    private static void Word(this Utf8JsonWriter json, string key, string enumName) =>
        json.WriteString(key, JsonNamingPolicy.KebabCaseLower.ConvertName(enumName));
}
