using Mc149.Gateway.Broker.Zones;

namespace Mc149.Gateway.Dashboard.Model;

/// <summary>
/// All that is known of one gateway. A report is current only if it was heard from this run of the gateway,
/// since this connection to the broker, and is newer than what is held. All else is at most the last known.
/// </summary>
/// <param name="id">Empty for the gateway that has none.</param>
/// <param name="historyPoints">The length of its track.</param>
internal sealed class GatewayRecord(string id, int historyPoints)
{
    public const int OffsetPoints = 300;

    /// <summary>Three missed health messages, unless they state a longer period.</summary>
    public const long StaleAfterMs = 30_000;

    public static readonly string[] States = ["ok", "degraded", "down", "unknown", "stale", "offline"];

    private const long PositionGraceMs = 10_000;
    private const double RestingSeconds = 900;
    private const double BatchSeconds = 60;
    private const long TimeLastsMs = 5000;
    private const long SkyLastsMs = 15_000;

    // Further back than any message that is only delivered twice.
    private const long StepBackMs = 60_000;

    private bool isOffline;
    private long? onlineMs;
    private long? positionHeardMs;
    private long? timeHeardMs;
    private long? skyHeardMs;
    private long? awaitedSinceMs;
    private long? newestUnixMs;
    private long? latestUnixMs;

    public string Id => id;

    /// <summary>The fleet's version at its last change.</summary>
    public long Version { get; set; }

    public string State { get; private set; } = "stale";

    public bool IsLive => State is not ("stale" or "offline");

    /// <summary>When its last live message came, on the steady clock.</summary>
    public long? HeardMs { get; private set; }

    /// <summary>Whether that was on this connection to the broker.</summary>
    public bool IsHeard { get; private set; }

    public HealthReport? Health { get; private set; }

    /// <summary>The newest epoch, while it is current.</summary>
    public PositionReport? Position { get; private set; }

    /// <summary>The newest second, while it is current.</summary>
    public TimeReport? Time { get; private set; }

    /// <summary>The last known place, however old.</summary>
    public Place? Place { get; private set; }

    public SatelliteStatus[] Sky { get; private set; } = [];

    public ZoneOutline[] Zones { get; private set; } = [];

    /// <summary>The set that it has in force, if it has one. Its outlines may not have come yet.</summary>
    public ZoneSetName? ZoneSet { get; private set; }

    public long ZonesVersion { get; private set; }

    public bool SkyIsCurrent { get; private set; }

    public Track Track { get; } = new(historyPoints);

    /// <summary>Where the receiver claimed to be while it was not believed.</summary>
    public Track Claims { get; } = new(historyPoints);

    public HoleDetector Holes { get; } = new();

    public Series<(long UnixMs, long OffsetNs)> Offsets { get; } = new(OffsetPoints);

    /// <summary>The dashboard has lost the broker, and cannot tell what it misses.</summary>
    public void Unhear()
    {
        IsHeard = false;
        positionHeardMs = timeHeardMs = skyHeardMs = null;
    }

    public void TakeStatus(bool isOnline, long? liveMs)
    {
        isOffline = !isOnline;

        // A will comes from the broker, not from the gateway.
        if (isOnline)
        {
            onlineMs = Hear(liveMs);
        }
    }

    public void Take(HealthReport health, long? liveMs)
    {
        if (Health != null && health.Run != Health.Run && !(positionHeardMs > onlineMs))
        {
            positionHeardMs = timeHeardMs = skyHeardMs = null;
        }

        // An older release does not mark a place that it publishes again.
        if (health.Alarms.Contains("no-fix") && !(health.UnixMs <= newestUnixMs))
        {
            newestUnixMs = health.UnixMs - 1 ?? newestUnixMs;
        }

        Health = health;

        // A broker that retains nothing may have let the new status pass unseen.
        isOffline &= Hear(liveMs) == null;
    }

    public void Take(PositionReport position, long? liveMs)
    {
        if (Hear(liveMs) is not { } nowMs || !IsNews(position))
        {
            Remember(position.Place);
            return;
        }

        (Position, positionHeardMs) = (position, nowMs);
        if (position.Place is { } place)
        {
            Place = place;
            Track.Add(place, nowMs);
        }
        else if (position.Claimed is { } claimed)
        {
            Claims.Add(claimed, nowMs);
        }
    }

    /// <summary>
    /// A position from the gateway's backlog, or one that the broker kept while the dashboard was away.
    /// </summary>
    public void TakeLate(PositionReport position, long? liveMs)
    {
        Hear(liveMs);
        Remember(position.Place);
        if (position.Place is { } place)
        {
            Track.AddLate(place);
        }
        else if (position.Claimed is { } claimed)
        {
            Claims.AddLate(claimed);
        }
    }

    public void Take(TimeReport time, long? liveMs)
    {
        if (Hear(liveMs) != null)
        {
            (Time, timeHeardMs) = (time, liveMs);
            if (time.OffsetNs is { } offsetNs)
            {
                Offsets.Add((time.UnixMs, offsetNs));
            }
        }
    }

    public void Take(ZoneOutline[] zones, ZoneSetName? set)
    {
        Zones = zones;
        ZoneSet = set;
        ZonesVersion++;
    }

    public void Take(SatelliteStatus[] sky, long? liveMs) => (Sky, skyHeardMs) = (sky, Hear(liveMs));

    /// <summary>Lets go of what is no longer current. True if that changed anything.</summary>
    public bool Age(long nowMs, bool hasBroker)
    {
        var before = (State, Position.HasValue, Time.HasValue, SkyIsCurrent);
        State = isOffline ? "offline" : hasBroker ? StateAt(nowMs) : "stale";
        double positionSeconds = Health?.ToleranceMetres > 0 ? RestingSeconds : Health?.IntervalSeconds ?? 0;
        positionSeconds += Health is { IsMetered: true } ? BatchSeconds : 0;
        bool hasModule = IsLive && State != "down";
        if (!(hasModule && nowMs - positionHeardMs <= PositionGraceMs + (1000 * positionSeconds)))
        {
            Position = null;
        }

        if (!(hasModule && nowMs - timeHeardMs <= TimeLastsMs))
        {
            Time = null;
        }

        SkyIsCurrent = hasModule && nowMs - skyHeardMs <= SkyLastsMs;
        return before != (State, Position.HasValue, Time.HasValue, SkyIsCurrent);
    }

    private long? Hear(long? liveMs)
    {
        if (liveMs != null)
        {
            (HeardMs, IsHeard) = (liveMs, true);
        }

        return liveMs;
    }

    // A time that has stepped far back counts once a second position follows on from it.
    private bool IsNews(PositionReport position)
    {
        if (position.IsRepublished || position.MayHaveFalseTime || position.UnixMs is not { } unixMs)
        {
            return !position.IsRepublished;
        }

        bool hasSteppedBack = unixMs < newestUnixMs - StepBackMs && unixMs > latestUnixMs;
        bool isNews = !(unixMs <= newestUnixMs) || hasSteppedBack;
        (latestUnixMs, newestUnixMs) = (unixMs, isNews ? unixMs : newestUnixMs);
        return isNews;
    }

    private void Remember(Place? old)
    {
        if (old is { } place && !(place.UnixMs <= Place?.UnixMs))
        {
            Place = place;
            if (Position?.Place != null)
            {
                Position = null;
            }

            if (place.HasTime && !(place.UnixMs <= newestUnixMs))
            {
                newestUnixMs = place.UnixMs;
            }
        }
    }

    private string StateAt(long nowMs)
    {
        double periodMs = 1000 * (Health?.PeriodSeconds ?? 0);
        if (IsHeard && nowMs - HeardMs <= Math.Max(StaleAfterMs, 3 * periodMs))
        {
            return Health?.State ?? "unknown";
        }

        // One that reports seldom is given its period to be heard for the first time.
        awaitedSinceMs ??= nowMs;
        bool reportsSeldom = periodMs > StaleAfterMs;
        bool isAwaited = HeardMs == null && nowMs - awaitedSinceMs <= periodMs + StaleAfterMs;
        return reportsSeldom && isAwaited ? "unknown" : "stale";
    }
}
