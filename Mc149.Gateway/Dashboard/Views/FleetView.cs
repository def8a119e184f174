using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>One reader's view of the fleet, and of one gateway in detail: all at first, then the changes.</summary>
internal sealed class FleetView(Fleet fleet, string? gatewayId)
{
    private long seenVersion = -1;
    private GatewayView? detail;

    public void WriteChanges(Utf8JsonWriter json, long nowMs)
    {
        lock (fleet.Gate)
        {
            bool isWhole = seenVersion < fleet.RemovalVersion;
            json.WriteStartObject();
            json.WriteBoolean("broker", fleet.HasBroker);
            json.WriteNumber("skipped", fleet.Malformed + fleet.Oversized);
            json.WriteNumber("overflow", fleet.Overflow);
            json.Known("history", fleet.History.Problem);
            json.Known("losses", fleet.Losses.Notice(nowMs));
            json.Known("zoneSets", fleet.ZoneSets.Problem);
            WriteForwarding(json, fleet.History.Forwarding);
            json.Known("events", fleet.History.Events > 0 ? fleet.History.Events : null);
            json.WriteBoolean("whole", isWhole);
            json.WriteStartArray("gateways");
            foreach (GatewayRecord gateway in fleet.Gateways)
            {
                if (isWhole || gateway.Version > seenVersion)
                {
                    WriteRow(json, fleet, gateway, nowMs);
                }
            }

            json.WriteEndArray();
            if (gatewayId != null && fleet.Find(gatewayId) is { } chosen && chosen.Version > seenVersion)
            {
                if (detail?.Gateway != chosen)
                {
                    detail = new GatewayView(chosen);
                }

                json.WritePropertyName("detail");
                detail.WriteChanges(json);
            }

            json.WriteEndObject();
            seenVersion = fleet.Version;
        }
    }

    public static void WriteRow(Utf8JsonWriter json, Fleet fleet, GatewayRecord gateway, long nowMs)
    {
        json.WriteStartObject();
        json.WriteString("id", gateway.Id);
        json.WriteString("state", gateway.State);
        json.WriteString("standing", fleet.StandingOf(gateway));
        json.Known("host", gateway.Health?.Host);
        json.Known("version", gateway.Health?.Version);
        json.Known("revision", gateway.OwnDocument.Revision);
        json.Known("fleetRevision", gateway.FleetDocument.Revision);
        json.Known("lag", fleet.Desired.LagOf(gateway));
        json.Known("fix", gateway.Position?.Fix);
        json.Known("sats", gateway.Position?.Satellites);
        json.Known("lat", gateway.Place?.LatitudeDegrees, 5);
        json.Known("lon", gateway.Place?.LongitudeDegrees, 5);
        json.KnownWide("ppsOffsetNs", gateway.Time?.OffsetNs);
        json.Known("alarms", gateway.Health?.Alarms);
        if (gateway is { State: "offline", HeardMs: null })
        {
            json.Known("lastTimeMs", new[] { gateway.Health?.UnixMs, gateway.Place?.UnixMs }.Max());
        }

        json.Known("ageMs", gateway.HeardMs is { } heardMs ? Math.Max(0, nowMs - heardMs) : null);
        json.WriteEndObject();
    }

    private static void WriteForwarding(Utf8JsonWriter json, ForwardingState[] targets)
    {
        if (targets.Length == 0)
        {
            return;
        }

        json.WriteObjects("forwarding", targets, target =>
        {
            json.WriteString("to", target.Name);
            json.WriteNumber("waiting", target.Waiting);
            json.WriteNumber("behindMs", target.BehindMs);
            json.WriteNumber("lost", target.Lost);
            json.Known("problem", target.Problem);
        });
    }
}
