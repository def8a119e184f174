using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Broker.Zones;
using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Dashboard;

/// <summary>When and how a message came.</summary>
internal readonly record struct Arrival(Freshness Freshness, long SteadyMs, long UnixMs);

/// <summary>Turns the broker's messages into changes of the fleet. A bad one is only counted.</summary>
internal sealed class FleetFeed(Fleet fleet, string root, Action<string, ReplyReport> onReply)
{
    public const int MaxPayloadBytes = 16 * 1024;

    // For a reply, desired settings or zones.
    private const int MaxDocumentBytes = 64 * 1024;

    public static readonly string[] NewerKinds = ["cmd/desired", "time/stats", "event/travel", "config/zones"];

    private static readonly string[] Kinds =
        ["status", "health", "position", "time", "sky", "reply", "event", "position/backlog", .. NewerKinds];

    private static readonly JsonDocumentOptions Depth = new() { MaxDepth = 8 };

    private readonly string prefix = root + "/";

    /// <summary>Gives what the history is to keep of it.</summary>
    public HistoryEntry? Take(string topic, ReadOnlySequence<byte> payload, Arrival arrival)
    {
        string rest = topic.StartsWith(prefix, StringComparison.Ordinal) ? topic[prefix.Length..] : "";
        (string id, string kind) = IdAndKindIn(rest);
        if (!Kinds.Contains(kind) || DoctorProbe.Is(payload))
        {
            return null;
        }

        lock (fleet.Gate)
        {
            fleet.Messages++;
            int maxBytes = kind is "reply" or "cmd/desired" or "config/zones" ? MaxDocumentBytes : MaxPayloadBytes;
            if (payload.Length > maxBytes)
            {
                fleet.Oversized++;
                return null;
            }

            try
            {
                bool hasSoundId = kind == rest || Topics.ProblemWithId(id) == null;
                return hasSoundId ? Take(id, kind, payload, arrival) : throw new FormatException();
            }
            catch (Exception failure) when (JsonText.IsMalformed(failure))
            {
                fleet.Malformed++;
                return null;
            }
        }
    }

    /// <summary>What the history remembers is as old as a retained message.</summary>
    public void Restore(StoredGateway gateway, long nowMs)
    {
        var arrival = new Arrival(Freshness.Retained, nowMs, 0);
        lock (fleet.Gate)
        {
            TakeStatus(gateway.Id, gateway.IsOffline ? Topics.Offline : Topics.Online, arrival);
            if (gateway.LastFix is { } position)
            {
                TakePosition(gateway.Id, position, isBacklog: false, arrival);
            }

            fleet.Find(gateway.Id)?.Holes.Resume(gateway.LastUnixMs);
            try
            {
                Take(gateway.Id, "health", new ReadOnlySequence<byte>(gateway.Health ?? []), arrival);
                Take(gateway.Id, "config/zones", new ReadOnlySequence<byte>(gateway.Zones?.Payload ?? []), arrival);
                if (fleet.Find(gateway.Id) is { ZoneSet: { } name, Zones: [] } && gateway.Zones?.SetOutlines is { } set)
                {
                    fleet.TakeZoneSet(name, ZoneOutline.ReadAll(set));
                }
            }
            catch (Exception failure) when (JsonText.IsMalformed(failure))
            {
                // The gateway's next will do.
            }
        }
    }

    private static (string Id, string Kind) IdAndKindIn(string subtopic) =>
        !Kinds.Contains(subtopic) && subtopic.Split('/', 2) is [string id, string kind] ? (id, kind) : ("", subtopic);

    // One that cannot be read is there all the same, and gateways say why they reject it.
    private static RetainedDocument DocumentIn(ReadOnlySequence<byte> payload)
    {
        var document = DesiredDocument.Read(payload.ToArray());
        return new RetainedDocument(document.Revision, document.ZoneSet);
    }

    private HistoryEntry? Take(string id, string kind, ReadOnlySequence<byte> payload, Arrival arrival)
    {
        if (kind == "status")
        {
            return TakeStatus(id, Encoding.UTF8.GetString(payload), arrival);
        }

        if (kind == "cmd/desired")
        {
            fleet.TakeDesired(id, payload.IsEmpty ? null : DocumentIn(payload));
            return null;
        }

        if (payload.IsEmpty)
        {
            return null;
        }

        using var document = JsonDocument.Parse(payload, Depth);
        var json = new JsonFields(document.RootElement);
        switch (kind)
        {
            case "position" or "position/backlog":
                return TakePosition(id, PositionReport.Read(json), isBacklog: kind != "position", arrival);
            case "health":
                var health = new HealthReport(json);
                bool isKnown = Update(id, health, arrival, (gateway, report, liveMs) => gateway.Take(report, liveMs));
                fleet.Find(id)?.Holes.Take(health, isRetained: arrival.Freshness == Freshness.Retained);
                return isKnown ? new HealthEntry(id, payload.ToArray(), health, arrival.Freshness) : null;
            case "event" when arrival.Freshness != Freshness.Retained:
                var happening = EventReport.Read(json, arrival.UnixMs);
                return Admit(id, arrival) ? new EventEntry(id, happening) { Payload = payload.ToArray() } : null;
            case "time/stats":
                var row = new ClockEntry(id, ClockRow.Read(json), ClockEquipment.Read(json));
                return Admit(id, arrival) ? row : null;
            case "event/travel":
                var travel = TravelReport.Read(json);
                return Admit(id, arrival) ? new TravelEntry(id, travel) { Payload = payload.ToArray() } : null;
            case "config/zones":
                return TakeZones(id, json, arrival, payload.ToArray());
            case "time":
                Update(id, TimeReport.Read(json), arrival, (gateway, report, liveMs) => gateway.Take(report, liveMs));
                break;
            case "sky":
                Update(
                    id,
                    SatelliteStatus.ReadSky(json),
                    arrival,
                    (gateway, report, liveMs) => gateway.Take(report, liveMs));
                break;
            case "reply" when arrival.Freshness != Freshness.Retained:
                var reply = ReplyReport.Read(document.RootElement);
                fleet.TakeReply(id, reply);
                onReply(id, reply);
                break;
        }

        return null;
    }

    private ZonesEntry? TakeZones(string id, JsonFields json, Arrival arrival, byte[] payload)
    {
        var set = ZoneSetName.Parse(json.Text("set"));
        ZoneOutline[] zones = set == null ? ZoneOutline.ReadAll(json) : fleet.ZoneSets.OutlinesOf(set) ?? [];
        bool isKnown = Update(id, zones, arrival, (gateway, report, _) => gateway.Take(report, set));
        return isKnown ? new ZonesEntry(id, payload, set?.ToString()) : null;
    }

    private HistoryEntry? TakeStatus(string id, string status, Arrival arrival)
    {
        if (status == "")
        {
            // Clearing the retained status is how an operator retires a gateway.
            fleet.Forget(id);
            return new RetirementEntry(id);
        }

        bool isOnline = status switch
        {
            Topics.Online => true,
            Topics.Offline => false,
            _ => throw new FormatException(),
        };
        bool isKnown = Update(
            id, isOnline, arrival, (gateway, report, liveMs) => gateway.TakeStatus(report, liveMs, fleet.AwaySinceMs));
        if (arrival.Freshness != Freshness.Retained && fleet.Find(id) is { } record)
        {
            record.Holes.NoteStatus();
            record.HasReturnedUnheard = isOnline && arrival.Freshness == Freshness.Kept;
        }

        return isKnown ? new StatusEntry(id, isOnline, arrival.Freshness) : null;
    }

    private PositionEntry? TakePosition(string id, PositionReport position, bool isBacklog, Arrival arrival)
    {
        Action<GatewayRecord, PositionReport, long?> take = isBacklog || arrival.Freshness == Freshness.Kept
            ? (gateway, report, liveMs) => gateway.TakeLate(report, liveMs)
            : (gateway, report, liveMs) => gateway.Take(report, liveMs);
        if (!Update(id, position, arrival, take))
        {
            return null;
        }

        HoleDetector holes = fleet.Find(id)!.Holes;
        bool isInTurn = !isBacklog && !position.IsRepublished && arrival.Freshness != Freshness.Retained;
        Hole? hole = null;
        if (isInTurn)
        {
            hole = FindHole(id, holes, position, arrival);
        }
        else if (isBacklog && holes.Fill(position.UnixMs) is { } filled)
        {
            hole = filled;
            fleet.Losses.NoteHoleFilled();
        }

        return position.UnixMs == null ? null : new PositionEntry(id, position, isInTurn)
        {
            Hole = hole,
            IsBacklog = isBacklog,
            IsRetained = arrival.Freshness == Freshness.Retained,
        };
    }

    private Hole? FindHole(string id, HoleDetector holes, PositionReport position, Arrival arrival)
    {
        bool wasKept = arrival.Freshness == Freshness.Kept;
        Hole? hole = holes.Take(position, wasKept, () => fleet.Losses.IsGapInDoubt(id, arrival.SteadyMs));
        if (hole != null)
        {
            fleet.Losses.NoteHole(arrival.SteadyMs);
        }

        return hole;
    }

    // For what only the history keeps. False if there is no room for the gateway.
    private bool Admit(string id, Arrival arrival) => Update(id, id, arrival, (_, _, _) => { });

    private bool Update<T>(string id, T report, Arrival arrival, Action<GatewayRecord, T, long?> take) =>
        fleet.Update(id, report, isRetained: arrival.Freshness != Freshness.Live, arrival.SteadyMs, take);
}
