namespace Mc149.Gateway.Dashboard.Model;

/// <summary>All that is known of one gateway. A retained message is of unknown age, so it is no sign of life.</summary>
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
    private const long TimeLastsMs = 5000;
    private const long SkyLastsMs = 15_000;

    private bool isOffline;
    private long? positionHeardMs;
    private long? timeHeardMs;
    private long? skyHeardMs;
    private long? awaitedSinceMs;

    public string Id => id;

    /// <summary>The fleet's version at its last change.</summary>
    public long Version { get; set; }

    public string State { get; private set; } = "stale";

    public bool IsLive => State is not ("stale" or "offline");

    /// <summary>When its last live message came, on the steady clock.</summary>
    public long? HeardMs { get; private set; }

    public HealthReport? Health { get; private set; }

    /// <summary>The newest epoch, while it is current.</summary>
    public PositionReport? Position { get; private set; }

    /// <summary>The newest second, while it is current.</summary>
    public TimeReport? Time { get; private set; }

    /// <summary>The last known place, however old.</summary>
    public Place? Place { get; private set; }

    public SatelliteStatus[] Sky { get; private set; } = [];

    public bool SkyIsCurrent { get; private set; }

    public Track Track { get; } = new(historyPoints);

    /// <summary>Where the receiver claimed to be while it was not believed.</summary>
    public Track Claims { get; } = new(historyPoints);

    public Series<(long UnixMs, long OffsetNs)> Offsets { get; } = new(OffsetPoints);

    public void TakeStatus(bool isOnline, long? liveMs)
    {
        isOffline = !isOnline;

        // A will comes from the broker, not from the gateway.
        HeardMs = (isOnline ? liveMs : null) ?? HeardMs;
    }

    public void Take(HealthReport health, long? liveMs)
    {
        Health = health;
        HeardMs = liveMs ?? HeardMs;

        // A broker that retains nothing may have let the new status pass unseen.
        isOffline &= liveMs == null;
    }

    public void Take(PositionReport position, long? liveMs)
    {
        if (liveMs is { } nowMs)
        {
            Position = position;
            HeardMs = positionHeardMs = nowMs;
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
        else if (position.Place is { } old && (Place == null || old.UnixMs > Place.Value.UnixMs))
        {
            Place = old;
            Position = null;
        }
    }

    /// <summary>A position that the broker kept while the dashboard was away.</summary>
    public void TakeKept(PositionReport position)
    {
        Take(position, null);
        TakeBacklog(position, null);
    }

    public void Take(TimeReport time, long? liveMs)
    {
        if (liveMs != null)
        {
            Time = time;
            HeardMs = timeHeardMs = liveMs;
            if (time.OffsetNs is { } offsetNs)
            {
                Offsets.Add((time.UnixMs, offsetNs));
            }
        }
    }

    public void Take(SatelliteStatus[] sky, long? liveMs)
    {
        Sky = sky;
        skyHeardMs = liveMs;
        HeardMs = liveMs ?? HeardMs;
    }

    public void TakeBacklog(PositionReport position, long? liveMs)
    {
        HeardMs = liveMs ?? HeardMs;
        if (position.Place is { } place)
        {
            Track.AddLate(place);
        }
        else if (position.Claimed is { } claimed)
        {
            Claims.AddLate(claimed);
        }
    }

    /// <summary>Lets go of what is no longer current. True if that changed anything.</summary>
    public bool Age(long nowMs, bool hasBroker)
    {
        var before = (State, Position.HasValue, Time.HasValue, SkyIsCurrent);
        State = isOffline ? "offline" : hasBroker ? StateAt(nowMs) : "stale";
        double positionSeconds = Health?.ToleranceMetres > 0 ? RestingSeconds : Health?.IntervalSeconds ?? 0;
        bool hasModule = IsLive && State != "down";
        Position = hasModule && nowMs - positionHeardMs <= PositionGraceMs + (1000 * positionSeconds) ? Position : null;
        Time = hasModule && nowMs - timeHeardMs <= TimeLastsMs ? Time : null;
        SkyIsCurrent = hasModule && nowMs - skyHeardMs <= SkyLastsMs;
        return before != (State, Position.HasValue, Time.HasValue, SkyIsCurrent);
    }

    private string StateAt(long nowMs)
    {
        double periodMs = 1000 * (Health?.PeriodSeconds ?? 0);
        if (nowMs - HeardMs <= Math.Max(StaleAfterMs, 3 * periodMs))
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
