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
    private int moduleChangesSeen;
    private long moduleDigest;

    public readonly HealthSchedule Schedule = new(pipeline.Pace);

    public readonly AlarmSet HostAlarms = new();

    public readonly AlarmSet Raised = new();

    /// <summary>If the gateway is told to take no desired settings, their rejection is no fault.</summary>
    public bool TakesDocuments;

    public bool HasEpochs(Instant now) => now.MsSince(pipeline.Status.Heard) < EpochTimeoutMs;

    public void NoteDuplicate() => duplicateUntilMs = pipeline.ElapsedMs + (pace.HealthMs * 5 / 2);

    /// <summary>Brings the alarms up to date. True if a message is due.</summary>
    public bool Update(Instant now)
    {
        Alarm? linkFault = link.Judge(now.Ns);
        bool isHeard = linkFault == null || !linkFault.Is(AlarmTraits.Down);
        Raised.Bits = (linkFault == null ? 0 : linkFault.Bit) | GatewayAlarms(isHeard) | ClockAlarms(isHeard, now);
        pipeline.Report(Raised, framer, HasEpochs(now), contact.Fired);
        Raised.Bits |= HostAlarms.Bits;
        if ((HostAlarms.Bits & Alarm.Overrun.Bit) != 0)
        {
            // That explains the failed checksums, so the cable is not to blame.
            Raised[Alarm.NoisyLink] = false;
        }

        pipeline.SendEvents(Raised);

        // On a metered link a fall waits for its event, so that a flapping alarm costs no more messages than that.
        shown.Bits = pace.SendsMinimum ? Raised.Bits | pipeline.Events.Reported.Bits : Raised.Bits;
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
        json.WriteChecks("evidence", pipeline.Fired);
        json.WriteChecks("unchecked", HasEpochs(now) ? pipeline.Judge.Unchecked : 0);
        json.Number("uptime", pipeline.ElapsedMs / 1000);
        json.Name("link", Raised[Alarm.NoPort] ? "down" : Raised[Alarm.NoData] ? "silent" : "up");
        json.WriteSetting(CoreSettings.Protocol, commands.Module.Current);
        json.WriteSetting(CoreSettings.Rate, commands.Module.Current);
        json.WriteSetting(CoreSettings.Constellation, commands.Module.Current);
        WritePace(json);
        json.Number("revision", own.Revision);
        json.Number("fleetRevision", fleet.Revision);
        json.Number("revertedFrom", commands.Saved[CoreSettings.OwnRevertedFrom]);
        json.Number("fleetRevertedFrom", commands.Saved[CoreSettings.FleetRevertedFrom]);
        own.Rejected?.Write(json, "rejected");
        fleet.Rejected?.Write(json, "fleetRejected");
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

    private long GatewayAlarms(bool isHeard) =>
        (pipeline.ElapsedMs < duplicateUntilMs ? Alarm.DuplicateId.Bit : 0)
        | ((own.Rejected != null || fleet.Rejected != null) && TakesDocuments ? Alarm.DesiredRejected.Bit : 0)
        | (isHeard && commands.CannotRestore ? Alarm.SettingsNotApplied.Bit : 0);

    private long ClockAlarms(bool isHeard, Instant now)
    {
        bool wasLost = (pipeline.Events.Reported.Bits & Alarm.PpsLost.Bit) != 0;
        return (time.EdgesStopped(now.Ns) || (wasLost && time.AwaitsFirstEdge) ? Alarm.PpsLost.Bit : 0)
            | (isHeard && time.EdgesDoNotPair(now.Ns) ? Alarm.PpsUnpaired.Bit : 0)
            | (time.Pairer.BothEdges.IsSeen(now.Ns) ? Alarm.PpsBothEdges.Bit : 0)
            | (isHeard && time.EpochsMissTheSecond ? Alarm.PpsOffSecond.Bit : 0)
            | (time.Holdover.StaysOverLimit(now) ? Alarm.ClockOff.Bit : 0);
    }

    private void WriteAlarms(JsonWriter json)
    {
        json.List("alarms");
        foreach (Alarm alarm in Alarm.All)
        {
            if ((shown.Bits & alarm.Bit) != 0)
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
        long digest = (int)link.State(now.Ns);
        digest = (digest * 4) + (int)time.State(now.Ns);
        digest = (digest * 2) + (time.Clock(now) == ClockState.Holdover ? 1 : 0);
        digest = (digest * 6) + (int)commands.Module.Raim;
        SettingValues current = commands.Module.Current;
        if (current.Changes != moduleChangesSeen)
        {
            moduleChangesSeen = current.Changes;
            moduleDigest = Scaled.Or(current[CoreSettings.Constellation], -1);
            moduleDigest = (moduleDigest * 22) + Scaled.Or(current[CoreSettings.Rate], -1);
            moduleDigest = (moduleDigest * 256) + Scaled.Or(current[CoreSettings.Protocol], -1);
        }

        digest = (digest * 5 * 22 * 256) + moduleDigest;
        return (digest * 1_000_000_007L) ^ commands.Module.SerialNumber;
    }
}
