using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Dashboard.Model;

// The gateway's payloads, checked. Nothing else from the broker is kept or passed on.

internal readonly record struct PositionReport(
    string Fix, long? UnixMs, long? Satellites, double? Gdop, double? Hdop, Place? Place)
{
    public static readonly string[] Fixes = ["ok", "suspect", "none"];

    public double? ClimbMetresPerSecond { get; init; }

    public double? ErrorMetres { get; init; }

    /// <summary>Where the receiver said it was, of a suspect fix.</summary>
    public Place? Claimed { get; init; }

    public string? Reason { get; init; }

    /// <summary>Whether it is the last known place, published again.</summary>
    public bool IsRepublished { get; init; }

    public bool MayHaveFalseTime => EventReport.DoubtsTime(Reason);

    public static PositionReport Read(JsonFields json)
    {
        string fix = json.Choice("fix", Fixes);
        long? unixMs = json.UnixMs("time");
        Place? place = fix == "ok" ? Model.Place.Read(json, unixMs) : null;
        JsonFields? claimed = fix == "suspect" ? json.Object("claimed") : null;
        long? satellites = json.Whole("sats", 0, 999);
        return new(fix, unixMs, satellites, json.Number("gdop", 0, 1e9), json.Number("hdop", 0, 1e9), place)
        {
            ClimbMetresPerSecond = json.Number("climb", -1e8, 1e8),
            ErrorMetres = json.Number("eph", 0, 1e9),
            Claimed = claimed == null ? null : Model.Place.Read(claimed.Value, unixMs),
            IsRepublished = json.Switch("last") ?? false,
            Reason = fix == "suspect" ? json.Text("reason", 40) : null,
        };
    }
}

/// <summary>A fix, packed for the track: an unknown time is long.MinValue, and another unknown is NaN.</summary>
internal readonly record struct Place(
    long UnixMs,
    double LatitudeDegrees,
    double LongitudeDegrees,
    float AltHaeMetres,
    float AltMslMetres,
    float SpeedMetresPerSecond,
    float CourseDegrees)
{
    public bool HasTime => UnixMs != long.MinValue;

    public TravelFix ToFix() => new(UnixMs, LatitudeDegrees, LongitudeDegrees, SpeedMetresPerSecond);

    public static Place Read(JsonFields json, long? unixMs) => new(
        unixMs ?? long.MinValue,
        json.Number("lat", -90, 90) ?? throw new FormatException(),
        json.Number("lon", -180, 180) ?? throw new FormatException(),
        (float?)json.Number("altHAE", -1e8, 1e8) ?? float.NaN,
        (float?)json.Number("altMSL", -1e8, 1e8) ?? float.NaN,
        (float?)json.Number("speed", 0, 1e8) ?? float.NaN,
        (float?)json.Number("track", 0, 360) ?? float.NaN);
}

/// <summary>The rise or fall of an alarm. An estimated time is the dashboard's, for want of the receiver's.</summary>
internal readonly record struct EventReport(long UnixMs, string Alarm, bool IsRaised, bool IsEstimated)
{
    // The dashboard's own: for a change of status, and for positions that the broker lost.
    public const string Offline = "offline";
    public const string Hole = "hole";

    private static readonly string[] Kinds = ["raised", "cleared"];

    /// <summary>The checks that fired.</summary>
    public string[] Evidence { get; init; } = [];

    public static bool DoubtsTime(string? alarm) => alarm is "time-jump" or "spoofing";

    public static EventReport Read(JsonFields json, long nowUnixMs)
    {
        long? unixMs = json.UnixMs("time");
        string alarm = json.Text("alarm") ?? throw new FormatException();
        bool isRaised = json.Choice("event", Kinds) == "raised";
        return new(unixMs ?? nowUnixMs, alarm, isRaised, IsEstimated: unixMs == null)
        {
            Evidence = json.Names("evidence"),
        };
    }
}

internal readonly record struct TimeReport(long UnixMs, long? OffsetNs, long? JitterNs)
{
    public static TimeReport Read(JsonFields json) => new(
        json.UnixMs("time") ?? throw new FormatException(),
        json.Whole("ppsOffsetNs", long.MinValue),
        json.Whole("ppsJitterNs"));
}

internal readonly record struct SatelliteStatus(
    string Id, float? ElevationDegrees, float? AzimuthDegrees, float? SnrDbHz, bool? IsUsed, string? Excluded)
{
    private const int MaxInSky = 128;

    public static SatelliteStatus[] ReadSky(JsonFields json) =>
        json.List("sats", MaxInSky, item => Read(new JsonFields(item))) ?? throw new FormatException();

    private static SatelliteStatus Read(JsonFields json) => new(
        json.Text("id", 8) ?? throw new FormatException(),
        (float?)json.Number("el", -90, 90),
        (float?)json.Number("az", 0, 360),
        (float?)json.Number("snr", 0, 999),
        json.Switch("used"),
        json.Text("excluded", 24));
}

internal sealed class SurveyReport(JsonFields json)
{
    public string? State { get; } = json.Text("state");

    public long? Seconds { get; } = json.Whole("seconds");

    public long? TargetSeconds { get; } = json.Whole("target");

    public double? ErrorMetres { get; } = json.Number("eph", 0, 1e9);
}

internal sealed class HealthReport(JsonFields json)
{
    private static readonly string[] States = ["ok", "degraded", "down"];
    private static readonly Version FirstWithDesired = new(0, 3, 0);
    private static readonly Version FirstWithSets = new(0, 4, 0);
    private static readonly Version FirstWithRefusals = new(0, 4, 0);

    private static readonly string[] FixAlarms =
    [
        Alarm.NoFix.Name, Alarm.Frozen.Name,
        .. Alarm.All.Where(alarm => alarm.Is(AlarmTraits.Withholds)).Select(alarm => alarm.Name),
    ];

    public string State { get; } = json.Choice("state", States);

    public string[] Alarms { get; } = json.Names("alarms");

    public string[] Evidence { get; } = json.Names("evidence");

    public string[] Unchecked { get; } = json.Names("unchecked");

    public long? UnixMs { get; } = json.UnixMs("time");

    public string? Version { get; } = json.Text("version");

    public bool KnowsZoneSets => Release >= FirstWithSets;

    /// <summary>Before 0.3.0 there were none, and health had an uptime but no version.</summary>
    public bool PredatesDesiredSettings => Version == null ? UptimeSeconds != null : Release < FirstWithDesired;

    /// <summary>Whether its release says what it <see cref="Refuses"/>.</summary>
    public bool TellsRefusals => Release >= FirstWithRefusals;

    /// <summary>Since 0.2.0, only the nanoFramework firmware does not count its bytes.</summary>
    public bool IsFirmware { get; } =
        json.Text("mqtt") != null && json.Whole("bytesSent") == null && json.Text("version") != "0.1.0";

    public DocumentReport OwnDocument { get; } = DocumentReport.Read(json, "revision", "revertedFrom", "rejected");

    public DocumentReport FleetDocument { get; } =
        DocumentReport.Read(json, "fleetRevision", "fleetRevertedFrom", "fleetRejected");

    /// <summary>Whether the receiver has a fix, and the gateway believes it.</summary>
    public bool HasFix => State != "down" && !Alarms.Intersect(FixAlarms).Any();

    /// <summary>The settings that it takes from no one: "module" for the module's, or "all".</summary>
    public string? Refuses { get; } = json.Text("refuses");

    public string? Run { get; } = json.Text("run");

    public string? Host { get; } = json.Text("host");

    public string? Link { get; } = json.Text("link");

    public string? Protocol { get; } = json.Text("protocol");

    public string? Constellation { get; } = json.Text("constellation");

    public string? Raim { get; } = json.Text("raim");

    public string? Pps { get; } = json.Text("pps");

    public string? Clock { get; } = json.Text("clock");

    public long? HoldoverSeconds { get; } = json.Whole("holdoverSeconds");

    public long? ErrorBoundNs { get; } = json.Whole("errorBoundNs");

    public long? PpsMissed { get; } = json.Whole("ppsMissed");

    public double? AntennaDbHz { get; } = json.Number("antennaLevel", 0, 999);

    public double? AntennaChangeDb { get; } = json.Number("antennaChange", -999, 999);

    public long? OdometerMetres { get; } = json.Whole("odometer");

    public bool? IsMoving { get; } = json.Switch("moving");

    public long? ZonePartsLeft { get; } = json.Whole("zonePartsLeft");

    public string[] Zones { get; } = json.Names("zones");

    public long? RtcmClients { get; } = json.Whole("rtcmClients");

    public string? Rtk { get; } = json.Text("rtk");

    public double? CorrectionAgeSeconds { get; } = json.Number("correctionAge", 0, 1e6);

    public double? BaselineMetres { get; } = json.Number("baseline", 0, 1e9);

    public SurveyReport? Survey { get; } = json.Object("survey") is { } survey ? new(survey) : null;

    public string? Firmware { get; } = json.Text("firmware");

    public long? Serial { get; } = json.Whole("serial");

    public long? RateHz { get; } = json.Whole("rate");

    public double? IntervalSeconds { get; } = json.Number("interval", 0, 86_400);

    /// <summary>The longest wait for the next of these.</summary>
    public double? PeriodSeconds { get; } = json.Number("period", 1, 86_400);

    public double? ToleranceMetres { get; } = json.Number("tolerance", 0, 1e6);

    public bool IsMetered { get; } = json.Switch("metered") ?? false;

    public long? LiveSeconds { get; } = json.Whole("live");

    public long? BytesSent { get; } = json.Whole("bytesSent");

    public long? BytesReceived { get; } = json.Whole("bytesReceived");

    public long? UptimeSeconds { get; } = json.Whole("uptime", 0, uint.MaxValue);

    public long? Frames { get; } = json.Whole("frames");

    public long? ChecksumErrors { get; } = json.Whole("checksumErrors");

    public long? SkippedBytes { get; } = json.Whole("skippedBytes");

    public long? Queued { get; } = json.Whole("queued");

    public long? Dropped { get; } = json.Whole("dropped");

    public long DroppedEvents { get; } = json.Whole("droppedEvents") ?? 0;

    public double? CpuCelsius { get; } = json.Number("cpuTemp", -1e6, 1e6);

    private Version Release =>
        System.Version.TryParse(Version?.Split('-', '+')[0], out Version? release) ? release : new();
}

