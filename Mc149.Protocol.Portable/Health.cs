using Mc149.Protocol.Portable.Contact;
using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Pacing;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Telemetry;
using Mc149.Protocol.Portable.Text;
using Mc149.Protocol.Portable.Timing;

namespace Mc149.Protocol.Portable;

/// <summary>Gathers the alarms, has their changes reported, and writes the health message.</summary>
internal sealed class Health(
    Framer framer,
    LinkMonitor link,
    CommandEngine commands,
    Timekeeper time,
    Pipeline pipeline,
    FirstContact contact,
    GatewayIdentity identity,
    DesiredSettings own,
    DesiredSettings fleet)
{
    private const long EpochTimeoutMs = 3000;

    private static readonly string[] Raims = { "ok", "unavailable", "corrected", "fault", "off", "" };
    private static readonly string[] Pulses = { "off", "waiting", "locked", "lost" };
    private static readonly string[] Clocks = { "none", "locked", "holdover" };

    private readonly PacePolicy pace = pipeline.Pace;
    private readonly AlarmSet shown = new();
    private long duplicateUntilMs;

    public HealthSchedule Schedule { get; } = new(pipeline.Pace);

    public AlarmSet HostAlarms { get; } = new();

    public AlarmSet Raised { get; } = new();

    public bool HasEpochs(Instant now) => now.Since(pipeline.Status.Heard).Ms < EpochTimeoutMs;

    public void NoteDuplicate() => duplicateUntilMs = pipeline.ElapsedMs + (pace.HealthMs * 5 / 2);

    /// <summary>Brings the alarms up to date. True if a message is due.</summary>
    public bool Update(Instant now)
    {
        Raised.Clear();
        if (link.Judge(now.Ns) is { } fault)
        {
            Raised[fault] = true;
        }

        bool isHeard = Raised.FirstWith(AlarmTraits.Down) == null;
        Raised[Alarm.PpsLost] =
            time.EdgesStopped(now.Ns) || (time.AwaitsFirstEdge && pipeline.Events.Reported[Alarm.PpsLost]);
        Raised[Alarm.DuplicateId] = pipeline.ElapsedMs < duplicateUntilMs;
        Raised[Alarm.DesiredRejected] = own.IsRejected || fleet.IsRejected;
        Raised[Alarm.SettingsNotApplied] = isHeard && commands.CannotRestore;
        Raised[Alarm.PpsUnpaired] = isHeard && time.EdgesDoNotPair(now.Ns);
        Raised[Alarm.PpsOffSecond] = isHeard && time.EpochsMissTheSecond;
        Raised[Alarm.ClockOff] = time.Holdover.StaysOverLimit(now);
        pipeline.Report(Raised, framer, HasEpochs(now), contact.Fired);
        Raised.Add(HostAlarms);
        pipeline.SendEvents(Raised);

        // On a metered link a fall waits for its event, so that a flapping alarm costs no more messages than that.
        shown.CopyFrom(Raised);
        if (pace.SendsMinimum)
        {
            shown.Add(pipeline.Events.Reported);
        }

        return Schedule.IsDue(shown, !isHeard, Details(now), now);
    }

    public void Write(JsonWriter json, HostStatus host, Instant now)
    {
        bool isDown = Raised.FirstWith(AlarmTraits.Down) != null;
        json.Start();
        json.Time(isDown || !HasEpochs(now) ? Scaled.Unknown : pipeline.Status.UnixMs, pipeline.Status.IsLeapSecond);
        identity.Write(json);
        json.Name("state", isDown ? "down" : shown.IsEmpty ? "ok" : "degraded");
        WriteAlarms(json);
        json.WriteEvidence(pipeline.Fired);
        json.Number("uptime", pipeline.ElapsedMs / 1000);
        json.Name("link", Raised[Alarm.NoPort] ? "down" : Raised[Alarm.NoData] ? "silent" : "up");
        json.WriteSetting(CoreSettings.Protocol, commands.Module.Current);
        json.WriteSetting(CoreSettings.Rate, commands.Module.Current);
        json.WriteSetting(CoreSettings.Constellation, commands.Module.Current);
        WritePace(json);
        json.Number("revision", own.Revision);
        json.Number("fleetRevision", fleet.Revision);
        json.Name("raim", isDown ? "" : Raims[(int)commands.Module.Raim]);
        WriteClock(json, now);

        json.Number("frames", framer.Frames);
        json.Number("checksumErrors", framer.ChecksumErrors);
        json.Number("skippedBytes", framer.SkippedBytes);
        json.Name("mqtt", host.MqttVersion ?? "");
        json.Number("queued", host.Queued);
        json.Number("dropped", host.Dropped);
        json.Number("droppedEvents", Scaled.Within(host.DroppedEvents, 1, long.MaxValue));
        json.Number("bytesSent", host.BytesSent);
        json.Number("bytesReceived", host.BytesReceived);
        json.Number("cpuTemp", Scaled.Times(host.CpuMillidegreesCelsius, 1, 100), 1);
        json.Members(host.Members);
        json.WriteIdentity(commands.Module);
        json.Raw('}');
    }

    private void WriteAlarms(JsonWriter json)
    {
        json.List("alarms");
        foreach (Alarm alarm in Alarm.All)
        {
            if (shown[alarm])
            {
                json.Item(alarm.Name);
            }
        }

        json.Raw(']');
    }

    private void WriteClock(JsonWriter json, Instant now)
    {
        PulseState pulse = time.State(now.Ns);
        json.Name("pps", Pulses[(int)pulse]);
        if (pulse != PulseState.Off)
        {
            json.Number("ppsMissed", time.MissedSeconds(now.Ns));
            json.Number("ppsRejected", time.Pairer.RejectedEdges);
        }

        ClockState clock = time.Clock(now);
        json.Name("clock", Clocks[(int)clock]);
        if (clock == ClockState.Holdover)
        {
            json.Number("holdoverSeconds", time.Holdover.Seconds(now));
            json.Number("errorBoundNs", time.Holdover.BoundNs(now));
        }
    }

    private void WritePace(JsonWriter json)
    {
        json.Number("period", pace.HealthMs, 3);
        json.Number("interval", pace.IntervalMs, 3);
        json.Number("tolerance", pace.ToleranceMm > 0 ? pace.ToleranceMm : Scaled.Unknown, 3);
        if (pace.IsMetered)
        {
            json.Flag("metered", true);
        }

        json.Number("live", pace.IsLive ? (pace.LiveLeftMs + 999) / 1000 : Scaled.Unknown);
    }

    // A digest of the fields whose change is worth a message.
    private long Details(Instant now)
    {
        SettingValues current = commands.Module.Current;
        long digest = (int)link.State(now.Ns);
        digest = (digest * 4) + (int)time.State(now.Ns);
        digest = (digest * 2) + (time.Clock(now) == ClockState.Holdover ? 1 : 0);
        digest = (digest * 6) + (int)commands.Module.Raim;
        digest = (digest * 5) + Scaled.Or(current[CoreSettings.Constellation], -1);
        digest = (digest * 22) + Scaled.Or(current[CoreSettings.Rate], -1);
        digest = (digest * 256) + Scaled.Or(current[CoreSettings.Protocol], -1);
        return (digest * 1_000_000_007L) ^ commands.Module.SerialNumber;
    }
}
