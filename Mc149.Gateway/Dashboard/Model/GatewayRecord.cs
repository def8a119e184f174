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
    private bool wasOnline;
    private bool hasMoved;
    private long? onlineMs;
    private long? healthHeardMs;
    private PositionReport? lastFix;
    private long? positionHeardMs;
    private long? timeHeardMs;
    private long? skyHeardMs;
    private long? awaitedSinceMs;
    private long? newestUnixMs;
    private long? latestUnixMs;

    public string Id => id;

    public string Name => id == "" ? "(no id)" : id;

    /// <summary>The fleet's version at its last change.</summary>
    public long Version { get; set; }

    public string State { get; private set; } = "stale";

    public bool IsLive => State is not ("stale" or "offline");

    /// <summary>Offline, as a vehicle is that was switched off where it parked.</summary>
    public bool IsParked => isOffline && Parking.WasParked(Health, Place, hasMoved);

    /// <summary>When its will or its goodbye came, if that was live and on this connection to the broker.</summary>
    public long? LeftMs { get; private set; }

    /// <summary>Whether this run of the dashboard has seen its status go from online to offline.</summary>
    public bool HasGoneOffline { get; private set; }

    /// <summary>The earliest time at which that may have been, if one is known.</summary>
    public long? OfflineSinceMs { get; private set; }

    /// <summary>When its last live message came, on the steady clock.</summary>
    public long? HeardMs { get; private set; }

    /// <summary>Whether that was on this connection to the broker.</summary>
    public bool IsHeard { get; private set; }

    /// <summary>Whether its last status is an "online" that the broker queued while the dashboard was away.</summary>
    public bool HasReturnedUnheard { get; set; }

    public HealthReport? Health { get; private set; }

    public bool HasLiveHealth => healthHeardMs != null;

    /// <summary>After this it is stale.</summary>
    public double LongestSilenceMs => Math.Max(StaleAfterMs, 3000 * (Health?.PeriodSeconds ?? 0));

    public DocumentReport OwnDocument { get; private set; } = DocumentReport.None;

    public DocumentReport FleetDocument { get; private set; } = DocumentReport.None;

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

    /// <summary>Counts the positions that came late. When it changes, a page reloads the stored track.</summary>
    public long LatePositions { get; private set; }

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
        HasReturnedUnheard = false;
        LeftMs = null;
        healthHeardMs = positionHeardMs = timeHeardMs = skyHeardMs = null;
        Holes.NoteAbsence();
    }

    /// <param name="isOnline">The status.</param>
    /// <param name="liveMs">When it came, if it is live.</param>
    /// <param name="awaySinceMs">See <see cref="Fleet.AwaySinceMs"/>.</param>
    public void TakeStatus(bool isOnline, long? liveMs, long? awaySinceMs)
    {
        if (wasOnline && !isOnline)
        {
            HasGoneOffline = true;
            OfflineSinceMs = liveMs ?? awaySinceMs;
        }

        wasOnline = isOnline;
        isOffline = !isOnline;
        LeftMs = isOnline ? null : liveMs ?? LeftMs;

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

        // Only two live healths in a row can show that a revision went back: any other may just be old.
        bool followsOn = liveMs != null && healthHeardMs != null;
        OwnDocument = followsOn ? health.OwnDocument.After(OwnDocument) : health.OwnDocument;
        FleetDocument = followsOn ? health.FleetDocument.After(FleetDocument) : health.FleetDocument;
        Health = health;
        hasMoved |= health.IsMoving == true;
        healthHeardMs = liveMs;

        // A broker that retains nothing may have let the new status pass unseen.
        isOffline &= Hear(liveMs) == null;
    }

    /// <summary>False if the reply is not to desired settings.</summary>
    public bool TakeAnswer(ReplyReport reply)
    {
        var answer = new DocumentAnswer(reply.Revision, reply.IsOk, reply.Message);
        switch (reply.Id)
        {
            case "desired":
                OwnDocument = OwnDocument with { Answer = answer };
                return true;
            case "fleet-desired":
                FleetDocument = FleetDocument with { Answer = answer };
                return true;
            default:
                return false;
        }
    }

    public void Take(PositionReport position, long? liveMs)
    {
        if (Hear(liveMs) is not { } nowMs || !IsNews(position))
        {
            Remember(position);
            return;
        }

        Position = position;
        positionHeardMs = nowMs;
        lastFix = position.Place == null ? null : position;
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
        LatePositions++;
        Remember(position);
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
            Time = time;
            timeHeardMs = liveMs;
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

    public void Take(SatelliteStatus[] sky, long? liveMs)
    {
        Sky = sky;
        skyHeardMs = Hear(liveMs);
    }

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
            Position = hasModule ? FixThatStillHolds(nowMs) : null;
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
            HeardMs = liveMs;
            IsHeard = true;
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
        latestUnixMs = unixMs;
        if (isNews)
        {
            newestUnixMs = unixMs;
        }

        return isNews;
    }

    // Under a tolerance no new fix comes until it has moved, so a live health can vouch for the last one of its run.
    private PositionReport? FixThatStillHolds(long nowMs)
    {
        if (Health is not { ToleranceMetres: > 0, HasFix: true } health)
        {
            return null;
        }

        long? olderMs = health.UnixMs - lastFix?.UnixMs;
        bool isOfThisRun = olderMs <= 1000 * (health.UptimeSeconds + 1);
        return isOfThisRun && olderMs + (nowMs - healthHeardMs) <= 1000 * RestingSeconds ? lastFix : null;
    }

    private void Remember(PositionReport old)
    {
        if (old.Place is { } place && !(place.UnixMs <= Place?.UnixMs))
        {
            Place = place;
            lastFix = old;
            if (Position?.Place != null)
            {
                Position = null;
                positionHeardMs = null;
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
        if (IsHeard && nowMs - HeardMs <= LongestSilenceMs)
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
