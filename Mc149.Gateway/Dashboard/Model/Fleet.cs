using Mc149.Gateway.Broker.Zones;

namespace Mc149.Gateway.Dashboard.Model;

/// <summary>The gateways heard of, up to a limit. Hold <see cref="Gate"/> to use it or any of them.</summary>
internal sealed class Fleet(int maxGateways, int historyPoints)
{
    /// <summary>Each is a state, or else "lags" for ok and "parked" for offline. The troubled come first.</summary>
    public static readonly string[] Standings =
        ["offline", "down", "stale", "degraded", "lags", "unknown", "parked", "ok"];

    private const long EvictAfterMs = 3_600_000;

    private readonly Dictionary<string, GatewayRecord> gateways = [];
    private readonly Queue<string> evictable = new();
    private long? disconnectedMs;

    public Lock Gate { get; } = new();

    public Dictionary<string, GatewayRecord>.ValueCollection Gateways => gateways.Values;

    public bool HasBroker { get; private set; }

    /// <summary>When it last reached the broker, on the steady clock.</summary>
    public long ConnectedMs { get; private set; }

    /// <summary>Since when it had been without the broker then. Null if that is not known.</summary>
    public long? AwaySinceMs { get; private set; }

    public DesiredDocuments Desired { get; } = new(maxGateways + 1);

    public ZoneSets ZoneSets { get; } = new();

    public BrokerLosses Losses { get; } = new();

    /// <summary>Rises with each change, so that a reader can ask for what is new.</summary>
    public long Version { get; private set; }

    /// <summary>A reader from before this version holds a gateway that has gone.</summary>
    public long RemovalVersion { get; private set; }

    public long Messages { get; set; }

    public long Malformed { get; set; }

    public long Oversized { get; set; }

    /// <summary>Messages from gateways for which there was no room.</summary>
    public long Overflow { get; private set; }

    public HistoryState History { get; set; } = new();

    public GatewayRecord? Find(string id) => gateways.GetValueOrDefault(id);

    public string StandingOf(GatewayRecord gateway)
    {
        if (gateway.IsParked)
        {
            return "parked";
        }

        return gateway.State == "ok" && Desired.LagOf(gateway) != null ? "lags" : gateway.State;
    }

    /// <summary>Hands a checked report to its gateway, which is added if new. False if there is no room.</summary>
    public bool Update<T>(string id, T report, bool isRetained, long nowMs, Action<GatewayRecord, T, long?> take)
    {
        if (!gateways.TryGetValue(id, out GatewayRecord? gateway))
        {
            if (gateways.Count >= maxGateways && (isRetained || !Evict(nowMs)))
            {
                Overflow++;
                return false;
            }

            gateways[id] = gateway = new GatewayRecord(id, historyPoints);
        }

        take(gateway, report, isRetained ? null : nowMs);
        gateway.Age(nowMs, HasBroker);
        gateway.Version = ++Version;
        return true;
    }

    public void Connected(bool hasLostSession, long nowMs)
    {
        HasBroker = true;
        ConnectedMs = nowMs;
        AwaySinceMs = disconnectedMs;
        disconnectedMs = null;
        if (hasLostSession)
        {
            Losses.NoteSessionLost(nowMs);
            gateways.Values.ToList().ForEach(gateway => gateway.Holes.NoteSessionLost());
        }

        Age(nowMs);
    }

    /// <summary>Before the first connection: when the dashboard last ran.</summary>
    public void NoteLastRun(long steadyMs) => disconnectedMs = steadyMs;

    public void Disconnected(long nowMs)
    {
        HasBroker = false;
        disconnectedMs ??= nowMs;
        gateways.Values.ToList().ForEach(gateway => gateway.Unhear());
        Age(nowMs);
    }

    public void TakeDesired(string id, RetainedDocument? document)
    {
        Desired.Take(id, document);
        IEnumerable<GatewayRecord?> concerned = id == "" ? gateways.Values : [Find(id)];
        foreach (GatewayRecord gateway in concerned.OfType<GatewayRecord>())
        {
            gateway.Version = ++Version;
        }
    }

    public void TakeReply(string id, ReplyReport reply)
    {
        if (Find(id) is { } gateway && gateway.TakeAnswer(reply))
        {
            gateway.Version = ++Version;
        }
    }

    /// <summary>Gives the id of a gateway that has the set in force, or null.</summary>
    public string? TakeZoneSet(ZoneSetName name, ZoneOutline[] zones)
    {
        ZoneSets.Add(name, zones);
        GatewayRecord[] concerned = [.. gateways.Values.Where(gateway => gateway.ZoneSet == name)];
        foreach (GatewayRecord gateway in concerned)
        {
            gateway.Take(zones, name);
            gateway.Version = ++Version;
        }

        return concerned.FirstOrDefault()?.Id;
    }

    public void Forget(string id)
    {
        if (gateways.Remove(id))
        {
            RemovalVersion = ++Version;
        }
    }

    /// <summary>Call every second.</summary>
    public void Age(long nowMs)
    {
        evictable.Clear();
        foreach (GatewayRecord gateway in gateways.Values)
        {
            if (gateway.Age(nowMs, HasBroker))
            {
                gateway.Version = ++Version;
            }

            if (IsLongGone(gateway, nowMs))
            {
                evictable.Enqueue(gateway.Id);
            }
        }
    }

    private static bool IsLongGone(GatewayRecord gateway, long nowMs) =>
        gateway.HeardMs == null || nowMs - gateway.HeardMs > EvictAfterMs;

    // Never a working gateway: a flood of made-up ids must not push the real ones out.
    private bool Evict(long nowMs)
    {
        while (evictable.TryDequeue(out string? id))
        {
            if (Find(id) is { } gateway && IsLongGone(gateway, nowMs))
            {
                Forget(id);
                return true;
            }
        }

        return false;
    }
}
