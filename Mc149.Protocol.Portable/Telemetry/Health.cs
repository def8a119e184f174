using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Pacing;
using Mc149.Protocol.Portable.Timing;
using static Mc149.Protocol.Portable.Telemetry.AlarmGroups;
using static Mc149.Protocol.Portable.Telemetry.ReceiverStatus;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>Gathers the alarms, tells of their changes, and writes the health message.</summary>
internal sealed class Health(
    Framer framer,
    LinkMonitor link,
    CommandEngine commands,
    Timekeeper time,
    PacePolicy pace,
    EventLog events,
    GatewayIdentity identity,
    long startNs)
{
    private const long EpochTimeoutMs = 3000;

    private static readonly string[] Links = { "down", "silent", "up" };
    private static readonly string[] Raims = { "ok", "unavailable", "corrected", "fault", "off", "" };
    private static readonly string[] Pulses = { "off", "waiting", "locked", "lost" };

    private readonly ReceiverStatus receiver = new();
    private long duplicateUntilNs = long.MinValue;

    public HealthSchedule Schedule { get; } = new(pace);

    public Alarms HostAlarms { get; set; }

    public Alarms Alarms { get; private set; }

    // On a metered link a fall waits for its event, so that a flapping alarm costs no more messages than that.
    private Alarms Shown => pace.SendsMinimum ? Alarms | events.Reported : Alarms;

    public void Observe(Epoch epoch, bool doubtsTime, long nowNs) =>
        receiver.Observe(epoch, doubtsTime, nowNs / Scaled.NsPerMs);

    public bool HasEpochs(long nowNs) => (nowNs / Scaled.NsPerMs) - receiver.HeardAtMs < EpochTimeoutMs;

    public void NoteDuplicate(long nowNs) => duplicateUntilNs = nowNs + (pace.HealthMs * Scaled.NsPerMs * 5 / 2);

    /// <summary>Brings the alarms up to date. True if a message is due.</summary>
    public bool Update(Doubts doubts, bool isMisread, long nowNs)
    {
        Alarms alarms = HostAlarms | link.Judge(nowNs)
            | When(time.EdgesStopped(nowNs), Alarms.PpsLost)
            | When(nowNs < duplicateUntilNs, Alarms.DuplicateId);
        if ((alarms & Down) == 0)
        {
            alarms |= receiver.Judge(doubts, isMisread, HasEpochs(nowNs))
                | When(commands.CannotRestore, Alarms.SettingsNotApplied)
                | When(time.EdgesDoNotPair(nowNs), Alarms.PpsUnpaired)
                | When(time.EpochsMissTheSecond, Alarms.PpsOffSecond);
        }
        else
        {
            // Silence clears no suspicion.
            alarms |= AlarmNames.Of(doubts & ~Doubts.Frozen) | When(isMisread, Alarms.ProtocolMismatch);
        }

        // The failed checksums are explained, and the cable is not to blame.
        Alarms = isMisread ? alarms & ~Alarms.NoisyLink : alarms;
        events.Update(Alarms, (nowNs - startNs) / Scaled.NsPerMs, receiver.UnixMsAt(nowNs / Scaled.NsPerMs));
        return Schedule.IsDue((2L * (int)Shown) + (pace.IsLive ? 1 : 0), Details(nowNs), nowNs);
    }

    public void Write(JsonWriter json, HostStatus host, long nowNs)
    {
        bool isDown = (Alarms & Down) != 0;
        PulseState pulse = time.State(nowNs);
        json.Start();
        json.Time(isDown || !HasEpochs(nowNs) ? Scaled.Unknown : receiver.UnixMs, receiver.IsLeapSecond);
        identity.Write(json);
        json.Name("state", (Shown & Down) != 0 ? "down" : Shown == Alarms.None ? "ok" : "degraded");
        json.Names("alarms", AlarmNames.All, (int)Shown);
        json.Number("uptime", (nowNs - startNs) / Scaled.NsPerSecond);
        json.Name("link", Links[(int)link.State(nowNs)]);
        json.WriteModuleSettings(commands.Module.Current);
        WritePlan(json);
        json.Name("raim", isDown ? "" : Raims[(int)commands.Module.Raim]);
        json.Name("pps", Pulses[(int)pulse]);
        if (pulse != PulseState.Off)
        {
            json.Number("ppsMissed", time.Pairer.MissedEdges);
            json.Number("ppsRejected", time.Pairer.RejectedEdges);
        }

        json.Number("frames", framer.Frames);
        json.Number("checksumErrors", framer.ChecksumErrors);
        json.Number("skippedBytes", framer.SkippedBytes);
        json.Name("mqtt", host.MqttVersion ?? "");
        json.Number("queued", host.Queued);
        json.Number("dropped", host.Dropped);
        json.Number("bytesSent", host.BytesSent);
        json.Number("bytesReceived", host.BytesReceived);
        json.Number("cpuTemp", Scaled.Times(host.CpuMillidegreesCelsius, 1, 100), 1);
        json.WriteIdentity(commands.Module);
        json.Raw('}');
    }

    private void WritePlan(JsonWriter json)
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

    // As one number.
    private long Details(long nowNs)
    {
        Settings current = commands.Module.Current;
        long digest = (int)link.State(nowNs);
        digest = (digest * 4) + (int)time.State(nowNs);
        digest = (digest * 6) + (int)commands.Module.Raim;
        digest = (digest * 5) + current[Setting.Constellation];
        digest = (digest * 22) + current[Setting.Rate];
        digest = (digest * 256) + current[Setting.Protocol];
        return (digest * 1_000_000_007L) ^ commands.Module.SerialNumber;
    }
}
