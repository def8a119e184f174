using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>The fleet in Prometheus's text format. A measurement that is no longer current is left out.</summary>
internal sealed class Metrics
{
    private const double NsPerSecond = 1e9;

    private static readonly (string Name, string Help, Func<GatewayRecord, double?> Value)[] Measurements =
    [
        ("fix", "1 with a good fix, else 0.", gateway => FixOf(gateway)),
        ("satellites_used", "Satellites in the solution.", gateway => gateway.Position?.Satellites),
        ("latitude_degrees", "Latitude on WGS-84.", gateway => gateway.Position?.Place?.LatitudeDegrees),
        ("longitude_degrees", "Longitude on WGS-84.", gateway => gateway.Position?.Place?.LongitudeDegrees),
        ("gdop", "Geometric dilution of precision.", gateway => gateway.Position?.Gdop),
        ("hdop", "Horizontal dilution of precision.", gateway => gateway.Position?.Hdop),
        ("pps_locked", "1 while the pulse is locked. Absent without a pulse source.", gateway => LockOf(gateway)),
        ("pps_offset_seconds", "The host's clock minus true time.", gateway => gateway.Time?.OffsetNs / NsPerSecond),
        ("pps_jitter_seconds", "RMS change of the offset between seconds.",
            gateway => gateway.Time?.JitterNs / NsPerSecond),
        ("pps_missed_seconds_total", "Seconds without a fitting edge.", gateway => gateway.Health?.PpsMissed),
        ("holdover_seconds", "Time since the last offset. Absent unless in holdover.", gateway =>
            gateway.Health?.HoldoverSeconds),
        ("clock_error_bound_seconds", "In holdover, how far the clock may be out.", gateway =>
            gateway.Health?.ErrorBoundNs / NsPerSecond),
        ("antenna_level_dbhz", "The mean strength of the satellites above 15 degrees.", gateway =>
            gateway.Health?.AntennaDbHz),
        ("antenna_change_db", "The present strength less the usual one.", gateway => gateway.Health?.AntennaChangeDb),
        ("odometer_meters", "The distance of all trips.", gateway => gateway.Health?.OdometerMetres),
        ("rtcm_clients", "Programs that take its corrections.", gateway => gateway.Health?.RtcmClients),
        ("rate_hertz", "The module's rate of solutions.", gateway => gateway.Health?.RateHz),
        ("uptime_seconds", "Time since the gateway started.", gateway => gateway.Health?.UptimeSeconds),
        ("health_period_seconds", "The longest time between its health messages.",
            gateway => gateway.Health?.PeriodSeconds),
        ("queued_positions", "Positions in the backlog.", gateway => gateway.Health?.Queued),
        ("cpu_temperature_celsius", "The host's temperature.", gateway => gateway.Health?.CpuCelsius),
        ("frames_total", "Good frames and sentences.", gateway => gateway.Health?.Frames),
        ("checksum_errors_total", "Frames and sentences that failed their checksum.",
            gateway => gateway.Health?.ChecksumErrors),
        ("skipped_bytes_total", "Bytes outside any good frame.", gateway => gateway.Health?.SkippedBytes),
        ("sent_bytes_total", "Bytes to the broker, without TCP/IP headers.", gateway => gateway.Health?.BytesSent),
        ("received_bytes_total", "Bytes from the broker, without TCP/IP headers.",
            gateway => gateway.Health?.BytesReceived),
        ("dropped_positions_total", "Positions given up.",
            gateway => gateway.Health?.Dropped - gateway.Health?.DroppedEvents),
        ("dropped_events_total", "Events given up.", gateway => gateway.Health?.DroppedEvents),
    ];

    private readonly ArrayBufferWriter<byte> output;
    private string family = "";

    private Metrics(int gatewayCount) => output = new(4096 + (1200 * gatewayCount));

    public static ReadOnlyMemory<byte> Render(Fleet fleet, long nowMs)
    {
        lock (fleet.Gate)
        {
            var metrics = new Metrics(fleet.Gateways.Count);
            metrics.WriteDashboard(fleet);
            metrics.WriteForwarding(fleet.History.Forwarding);
            var labelled = fleet.Gateways.Select(gateway => (gateway, Label("gateway", gateway.Id)));
            metrics.WriteGateways([.. labelled], nowMs);
            metrics.Family("settings_lag", "1 if it has not applied the desired settings.");
            foreach ((GatewayRecord gateway, string label) in labelled)
            {
                metrics.Sample(label, fleet.Desired.LagOf(gateway) == null ? 0 : 1);
            }

            return metrics.output.WrittenMemory;
        }
    }

    private static int? FixOf(GatewayRecord gateway) => gateway.Position?.Fix switch
    {
        null => null,
        "ok" => 1,
        _ => 0,
    };

    private static int? LockOf(GatewayRecord gateway) => gateway.Health?.Pps switch
    {
        null or "off" => null,
        "locked" => 1,
        _ => 0,
    };

    private static double? AgeSeconds(GatewayRecord gateway, long nowMs) =>
        gateway.HeardMs is { } heardMs ? Math.Max(0, nowMs - heardMs) / 1000.0 : null;

    // No text in the fleet holds a line feed, the third character that would need an escape.
    private static string Label(string name, string? value)
    {
        string? escaped = value?
            .Replace("\\", "\\\\", StringComparison.Ordinal)
            .Replace("\"", "\\\"", StringComparison.Ordinal);
        return $"{name}=\"{escaped}\"";
    }

    private void WriteDashboard(Fleet fleet)
    {
        Family("dashboard_broker_connected", "1 while the dashboard has its broker.");
        Sample("", fleet.HasBroker ? 1 : 0);
        Family("dashboard_messages_total", "Messages from the broker.");
        Sample("", fleet.Messages);
        Family("dashboard_skipped_messages_total", "Messages that were not used.");
        Sample(Label("reason", "malformed"), fleet.Malformed);
        Sample(Label("reason", "oversized"), fleet.Oversized);
        Sample(Label("reason", "overflow"), fleet.Overflow);
        Family("dashboard_history_writing", "1 while the history can be written.");
        Sample("", fleet.History.IsWriting ? 1 : 0);
        Family("dashboard_history_bytes", "The size of the history's file.");
        Sample("", fleet.History.Bytes);
        Family("dashboard_history_lost_total", "Positions and events that were given up for want of a disk.");
        Sample("", fleet.History.Lost);
        Family("dashboard_sessions_lost_total", "Times that the broker had lost the dashboard's session.");
        Sample("", fleet.Losses.Sessions);
        Family("dashboard_holes_total", "Stretches of a gateway's positions that the broker lost.");
        Sample("", fleet.Losses.Holes);
        Family("dashboard_session_shortened_seconds", "How long the broker keeps the session, if less than was asked.");
        Sample("", fleet.Losses.ShortSessionSeconds);
        Family("gateways", "Gateways in each state.");
        foreach (string state in GatewayRecord.States)
        {
            Sample(Label("state", state), fleet.Gateways.Count(gateway => gateway.State == state));
        }
    }

    private void WriteForwarding(ForwardingState[] targets)
    {
        Each("waiting", "Messages that the other end has yet to take.", target => target.Waiting);
        Each("behind_seconds", "How long the oldest of them has waited.", target => target.BehindMs / 1000.0);
        Each("sent_total", "Messages that the other end has taken.", target => target.Sent);
        Each("lost_total", "Messages that were given up.", target => target.Lost);
        Family("dashboard_forward_failing", "Queues that fail by this cause. Traccar has one for each gateway.");
        foreach (ForwardingState target in targets)
        {
            foreach ((string cause, int count) in target.Failures)
            {
                Sample($"{Label("to", target.Name)},{Label("cause", cause)}", count);
            }
        }

        void Each(string name, string help, Func<ForwardingState, double> value)
        {
            Family("dashboard_forward_" + name, help);
            Array.ForEach(targets, target => Sample(Label("to", target.Name), value(target)));
        }
    }

    private void WriteGateways((GatewayRecord Gateway, string Label)[] all, long nowMs)
    {
        Family("up", "1 unless the gateway is offline or stale.");
        Array.ForEach(all, one => Sample(one.Label, one.Gateway.IsLive ? 1 : 0));
        Family("parked", "1 for a vehicle that is offline where it parked.");
        Array.ForEach(all, one => Sample(one.Label, one.Gateway.IsParked ? 1 : 0));
        Family("state", "1 for the state that the gateway is in.");
        Array.ForEach(all, one => Sample($"{one.Label},{Label("state", one.Gateway.State)}", 1));
        Family("last_message_age_seconds", "Time since its last live message.");
        Array.ForEach(all, one => Sample(one.Label, AgeSeconds(one.Gateway, nowMs)));
        Family("info", "The gateway's host and module.");
        foreach ((GatewayRecord gateway, string label) in all)
        {
            if (gateway.Health is { } health)
            {
                string serial = Label("serial", health.Serial?.ToString(CultureInfo.InvariantCulture));
                string versions = $"{Label("firmware", health.Firmware)},{Label("version", health.Version)}";
                Sample($"{label},{Label("host", health.Host)},{serial},{versions}", 1);
            }
        }

        (GatewayRecord Gateway, string Label)[] live =
            Array.FindAll(all, one => one.Gateway is { IsLive: true, IsHeard: true });
        Family("alarm", "1 for each alarm that is raised.");
        foreach ((GatewayRecord gateway, string label) in live)
        {
            Array.ForEach(gateway.Health?.Alarms ?? [], alarm => Sample($"{label},{Label("alarm", alarm)}", 1));
        }

        foreach ((string name, string help, Func<GatewayRecord, double?> value) in Measurements)
        {
            Family(name, help);
            Array.ForEach(live, one => Sample(one.Label, value(one.Gateway)));
        }
    }

    private void Family(string name, string help)
    {
        family = "mc149_" + name;
        string type = name.EndsWith("_total", StringComparison.Ordinal) ? "counter" : "gauge";
        Encoding.UTF8.GetBytes($"# HELP {family} {help}\n# TYPE {family} {type}\n", output);
    }

    private void Sample(string labels, double? value)
    {
        if (value != null)
        {
            string braced = labels == "" ? "" : $"{{{labels}}}";
            Encoding.UTF8.GetBytes(string.Create(CultureInfo.InvariantCulture, $"{family}{braced} {value}\n"), output);
        }
    }
}
