using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>What one message adds to the history of a gateway.</summary>
internal abstract record HistoryEntry(string Gateway)
{
    /// <summary>What it was made of, for the <see cref="DiskReserve"/>. Null if it was read back from there.</summary>
    public RawMessage? Message { get; init; }
}

/// <summary>One that comes in its turn is neither from a backlog nor published again.</summary>
internal sealed record PositionEntry(string Gateway, PositionReport Position, bool IsInTurn = false)
    : HistoryEntry(Gateway)
{
    /// <summary>In its turn, the hole that ends at it; else the one that it has filled.</summary>
    public Hole? Hole { get; init; }

    public bool IsBacklog { get; init; }

    public bool IsRetained { get; init; }
}

internal sealed record EventEntry(string Gateway, EventReport Event) : HistoryEntry(Gateway)
{
    /// <summary>As the gateway sent it, if it did.</summary>
    public byte[]? Payload { get; init; }
}

/// <summary>The payload has been checked, and is checked again when it is read back.</summary>
internal sealed record HealthEntry(string Gateway, byte[] Payload, HealthReport Health, Freshness Freshness)
    : HistoryEntry(Gateway);

/// <summary>A status that is not live has no known time.</summary>
internal sealed record StatusEntry(string Gateway, bool IsOnline, Freshness Freshness) : HistoryEntry(Gateway)
{
    public bool IsLive => Freshness == Freshness.Live;
}

internal sealed record ClockEntry(string Gateway, ClockRow Row, ClockEquipment? Equipment = null)
    : HistoryEntry(Gateway);

internal sealed record TravelEntry(string Gateway, TravelReport Travel) : HistoryEntry(Gateway)
{
    /// <summary>As the gateway sent it.</summary>
    public byte[]? Payload { get; init; }
}

/// <summary>A payload of config/zones, and the set that it names.</summary>
internal sealed record ZonesEntry(string Gateway, byte[] Payload, string? Set) : HistoryEntry(Gateway);

/// <summary>The outlines of a set that this gateway has in force, and perhaps others too.</summary>
internal sealed record ZoneSetEntry(string Gateway, string Set, byte[] Outlines) : HistoryEntry(Gateway);

internal sealed record RetirementEntry(string Gateway) : HistoryEntry(Gateway);

/// <summary>Only for the webhook: whether the gateway is silent.</summary>
/// <param name="Gateway">Its id.</param>
/// <param name="IsSilent">Else it is heard.</param>
/// <param name="WasHeard">By this run of the dashboard, so that its silence is news.</param>
internal sealed record SilenceEntry(string Gateway, bool IsSilent, bool WasHeard) : HistoryEntry(Gateway);

/// <summary>Only for the webhook: whether the dashboard itself has lost its broker.</summary>
internal sealed record BrokerEntry(bool IsLost) : HistoryEntry("");

/// <summary>A gateway as the history remembers it.</summary>
internal sealed record StoredGateway(
    string Id, bool IsOffline, byte[]? Health, PositionReport? LastFix, long? LastUnixMs)
{
    public StoredZones? Zones { get; init; }
}

/// <summary>A payload of config/zones, and the outlines of the set that it names.</summary>
internal sealed record StoredZones(byte[] Payload, byte[]? SetOutlines);
