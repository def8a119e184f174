using System;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Telemetry;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>What the firmware's config file means. A mistake throws ArgumentException with its cause.</summary>
internal sealed class FirmwareConfig
{
    // Well past a handler's usual delay, and well short of a second.
    private const long PulseToleranceNs = 50_000_000;
    private const int LeastToleranceMm = 100;
    private const int LeastSiteRadiusMm = 1000;

    private static readonly string[] Keys =
    {
        "broker", "user", "password", "client-id", "topic-root", "id", "host", "ca-file", "cert-file", "key-file",
        "wifi-ssid", "wifi-password", "serial-port", "rx-pin", "tx-pin", "watchdog-pin", "pps-pin", "pps-edge",
        "pps-delay", "interval", "tolerance", "metered", "site", "site-radius", "trust-receiver", "passive",
        "no-commands", "week-floor", "backlog", "version",
    };

    private readonly KeyValueFile file;

    public FirmwareConfig(string text)
    {
        file = new KeyValueFile(text, Keys);
        file.Whole("version", 1, 1, 1);
        string url = file["broker"] ?? throw new ArgumentException("broker is not set. Add: broker = mqtt://HOST");
        Broker = new BrokerAddress(url);
        string root = file["topic-root"]?.TrimEnd('/') ?? Topics.FleetRoot;
        Refuse("topic-root", Topics.ProblemWithRoot(root));
        Refuse("id", file["id"] is { } id ? Topics.ProblemWithId(id) : null);
        Topics = new Topics(file["id"], root);
    }

    public BrokerAddress Broker { get; }

    public Topics Topics { get; }

    public string? User => Broker.User ?? file["user"];

    public int BacklogCapacity => file.Whole("backlog", 300, 1, 100_000);

    public int RxPin => Pin("rx-pin", 18);

    public int TxPin => Pin("tx-pin", 17);

    /// <summary>-1 for none.</summary>
    public int PulsePin => Pin("pps-pin", -1);

    /// <summary>-1 for none.</summary>
    public int WatchdogPin => Pin("watchdog-pin", -1);

    public bool PulseFalls => (file["pps-edge"] ?? "rising").ToLower() switch
    {
        "rising" => false,
        "falling" => true,
        _ => throw new ArgumentException("pps-edge must be falling or rising"),
    };

    /// <summary>Null if it is not set.</summary>
    public string? this[string key] => file[key];

    public string ClientId(string runId) => file["client-id"] ?? "mc149" + runId;

    public GatewayOptions CoreOptions(string runId) => new()
    {
        HostName = file["host"] ?? file["id"] ?? "mc149-nano",
        RunId = runId,
        Access = file.IsOn("passive") ? ModuleAccess.Passive : ModuleAccess.Managed,
        RefusesCommands = file.IsOn("no-commands"),
        IntervalMs = file.Thousandths("interval", 0, 86_400),
        ToleranceMm = ToleranceMm(),
        IsMetered = file.IsOn("metered"),
        TrustsReceiver = file.IsOn("trust-receiver"),
        Site = ReadSite(),
        WeekFloorUnixDay = WeekFloorUnixDay(),
        HasPulse = PulsePin >= 0,
        PulseDelayNs = file.Whole("pps-delay", 0, 0, 100_000_000),
        PulseToleranceNs = PulseToleranceNs,
    };

    private static void Refuse(string key, string? problem)
    {
        if (problem != null)
        {
            throw new ArgumentException(key + " " + problem);
        }
    }

    private static long Nanodegrees(string text, long mostDegrees)
    {
        long nanodegrees = SavedText.Billionths(text.Trim(' ', '\t', '°'));
        long most = mostDegrees * 1_000_000_000;
        return nanodegrees >= -most && nanodegrees <= most ? nanodegrees : Scaled.Unknown;
    }

    private int Pin(string key, int fallback) => file.Whole(key, fallback, 0, 255);

    private int ToleranceMm()
    {
        int toleranceMm = file.Thousandths("tolerance", -1, 10_000);
        Refuse("tolerance", toleranceMm is > 0 and < LeastToleranceMm ? "must be 0, or at least 0.1" : null);
        return toleranceMm;
    }

    private Site? ReadSite()
    {
        if (file["site"] is not { } text)
        {
            Refuse("site-radius", file["site-radius"] == null ? null : "needs site too");
            return null;
        }

        string[] parts = text.Split(',');
        long latitude = parts.Length == 2 ? Nanodegrees(parts[0], 90) : Scaled.Unknown;
        long longitude = parts.Length == 2 ? Nanodegrees(parts[1], 180) : Scaled.Unknown;
        bool isPlace = latitude != Scaled.Unknown && longitude != Scaled.Unknown;
        Refuse("site", isPlace ? null : "must be latitude and longitude in degrees, such as 55.8064,37.5418");
        int radiusMm = file.Thousandths("site-radius", (int)Site.DefaultRadiusMm, 1_000_000);
        Refuse("site-radius", radiusMm < LeastSiteRadiusMm ? "must be at least 1" : null);
        return new Site(latitude, longitude, radiusMm);
    }

    private int WeekFloorUnixDay()
    {
        if (file["week-floor"] is not { } text)
        {
            return GatewayOptions.DefaultWeekFloorUnixDay;
        }

        string[] parts = text.Split('-');
        Refuse("week-floor", parts.Length == 3 ? null : "must be written as YYYY-MM-DD");
        int year = KeyValueFile.Whole("week-floor's year", parts[0], 1981, 2199);
        int month = KeyValueFile.Whole("week-floor's month", parts[1], 1, 12);
        int day = KeyValueFile.Whole("week-floor's day", parts[2], 1, DateTime.DaysInMonth(year, month));
        return (int)((new DateTime(year, month, day) - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerDay);
    }
}
