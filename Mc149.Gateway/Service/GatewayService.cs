using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Receiver.Gpio;
using Mc149.Gateway.Receiver.Pps;
using Mc149.Gateway.Receiver.Serial;
using Mc149.Gateway.Service.Features;
using Mc149.Gnss.Checks;

namespace Mc149.Gateway.Service;

/// <summary>The Linux host: wires the port, the pulse, the broker and the disk to one core, under one lock.</summary>
internal sealed class GatewayService : IGatewayHost, IHostCommands, IDisposable
{
    // Of a packet, for its header, its topic and the core's part of a reply.
    private const int ReplyOverheadBytes = 700;
    private const int LongestReplyBytes = 64_000;

    private readonly Lock coreGate = new();
    private readonly LogFile logFile;
    private readonly Diagnosis diagnosis;
    private readonly GatewayCore core;
    private readonly HostAlarms alarms;
    private readonly AlarmLog alarmLog;
    private readonly AlarmSet raised = new();
    private readonly ModuleLink module;
    private readonly Uplink uplink;
    private readonly SettingsStore store;
    private readonly AlarmFile alarmFile;
    private readonly CpuThermometer thermometer = new();
    private readonly PulseInput? pulses;
    private readonly LocalOutputs outputs;
    private readonly FeatureSet features;
    private readonly StatusLed? led;

    public GatewayService(GatewaySettings settings, Log log)
    {
        logFile = new LogFile(Path.Combine(settings.StateFolder, "log.txt"), log);
        alarms = new HostAlarms(log);
        alarmLog = new AlarmLog(log);
        uplink = new Uplink(settings, alarms, log);
        outputs = new LocalOutputs(settings, uplink.Outbox, alarms, log);
        ModuleAccess access = settings.IsPassive ? ModuleAccess.Passive : ModuleAccess.Managed;
        GatewayOptions options = settings.CoreOptions(access, (json, count) => uplink.Outbox.SendEvent(json[..count]));
        features = new FeatureSet { Next = outputs };
        (options.Observer, options.HostCommands, options.SavesLater) = (features, this, true);
        options.OnTimeStats = (json, count) => uplink.Outbox.SendEvent(json[..count], SpoolKind.TimeStats);
        options.HostTime = () => HostClock.UnixNs / HostClock.NsPerMs;
        diagnosis = new Diagnosis(settings, logFile, outputs.Checks);
        core = new GatewayCore(this, options, HostClock.SteadyNs);
        alarmFile = new AlarmFile(settings.StateFolder);
        core.UnendedAlarms.CopyFrom(alarmFile.Load());
        module = new ModuleLink(settings.Port, new PortMemory(Path.Combine(settings.StateFolder, "port.json")), log);
        store = new SettingsStore(settings.StateFolder, alarms, () => WithCore(OnSettingsWritten));
        pulses = settings.Pulse == null ? null : new PulseInput(settings.Pulse.Open, core, coreGate, alarms);
        led = settings.Led == null ? null : new StatusLed(settings.Led, log);
        uplink.Connected += () => WithCore(core.BrokerConnected);
        uplink.CommandHeard += (bytes, isRetained, route) =>
            WithCore(nowNs => core.Command(bytes, 0, bytes.Length, isRetained, route, nowNs));
        uplink.DesiredHeard += (bytes, isFleets) =>
            WithCore(nowNs => core.Desire(bytes, 0, bytes.Length, isFleets, nowNs));
        uplink.HealthHeard += bytes => WithCore(nowNs => core.HealthHeard(bytes, 0, bytes.Length, nowNs));
        if (settings.RecordFolder != null && Writability.ProblemWith(settings.RecordFolder) is { } problem)
        {
            alarms.Raise(Alarm.RecordFailed, problem);
        }

        if (store.Load(core) is { } saved)
        {
            log.Say($"saved settings, which beat the config file: {saved[..Math.Min(saved.Length, 400)]}");
        }

        var context = new FeatureContext(core.Settings, alarms.Set)
        {
            StateFolder = settings.StateFolder,
            NoteChange = core.NoteChange,
        };
        features.AddRange(
            new AntennaWatch(context),
            new SurveyRun(context),
            new TravelWatch(context, settings.Zones, payload => uplink.Outbox.SendEvent(payload, SpoolKind.Travel)),
            new ZoneAnnouncer(context, settings.Zones, uplink, settings.Topics.Root + "/config/zones"));
        if (settings.Rtcm.Open(settings, uplink.Outbox, alarms, log).ToArray() is { Length: > 0 } rtcm)
        {
            features.Insert(0, new Corrections(context, (RangeExaminer)options.Evidence!, rtcm));
        }
    }

    /// <summary>Runs until cancelled.</summary>
    /// <param name="onProgress">Called after each turn, which takes the core's lock and the outbox's.</param>
    /// <param name="stop">Ends the loop within half a second.</param>
    public void Run(Action onProgress, CancellationToken stop)
    {
        uplink.IsMetered = core.IsMetered;
        uplink.Start();
        pulses?.Start();
        for (int waitMs = 0; !stop.IsCancellationRequested;)
        {
            LinkEvent happened = module.Next(waitMs, isUnderstood: !raised[Alarm.NoFrames]);
            lock (coreGate)
            {
                Handle(happened);
                outputs.Servers?.Tick(HostClock.SteadyMs);
                features.Tick(HostClock.SteadyMs);
                (waitMs, uplink.IsMetered) = (core.MaxWaitMs, core.IsMetered);
                raised.CopyFrom(core.RaisedAlarms);
                alarmFile.Follow(core.UnendedAlarms);
            }

            long nowMs = HostClock.SteadyMs;
            waitMs = Math.Min(waitMs, uplink.Tick(nowMs));
            alarms.Age(uplink.IsOnline, nowMs);
            alarmLog.Update(raised, nowMs);
            led?.Show(raised, uplink.IsOnline, nowMs);
            onProgress();
        }
    }

    public void WriteToModule(byte[] bytes, int count) => module.Write(bytes.AsSpan(0, count));

    public void Publish(Topic topic, byte[] json, int count, bool retain) =>
        uplink.Publish(topic, json[..count], retain);

    public void Reply(byte[] json, int count, object? replyTo) =>
        uplink.Outbox.SendReply(json[..count], replyTo as ReplyRoute);

    public void SaveSettings(byte[] json, int count) => store.Writer.Save([.. json.AsSpan(0, count), (byte)'\n']);

    public void OnClockSample(long edgeUnixNs, long offsetNs)
    {
        if (pulses is { ClockWasStepped: false })
        {
            outputs.OnPulse(edgeUnixNs, offsetNs);
        }
    }

    public void ReadStatus(HostStatus status)
    {
        uplink.Report(status);
        status.CpuMillidegreesCelsius = thermometer.MillidegreesCelsius();
        status.Members = features.Report();
    }

    public string? Prepare(SettingValues wanted) =>
        features.Select(feature => feature.Prepare(wanted)).FirstOrDefault(problem => problem != null);

    public string CarryOut(SettingValues applied)
    {
        features.ForEach(feature => feature.CarryOut(applied));
        var reply = new JsonObject();
        diagnosis.Answer(applied, core, Math.Min(LongestReplyBytes, uplink.MaxPacketBytes - ReplyOverheadBytes), reply);
        return reply.Members();
    }

    public void Dispose()
    {
        WithCore(_ =>
        {
            core.Flush();
            features.Finish();
            alarmFile.Follow(core.UnendedAlarms);
        });
        pulses?.Dispose();
        module.Dispose();
        store.Writer.Finish();
        alarmFile.Finish();
        uplink.Dispose();
        outputs.Dispose();
        led?.Dispose();
        thermometer.Dispose();
        logFile.Finish();
    }

    private void OnSettingsWritten(long nowNs)
    {
        if (!store.Writer.HasUnwritten)
        {
            alarms.CopyTo(core.HostAlarms);
            core.SettingsSaved(nowNs);
        }
    }

    private void Handle(LinkEvent happened)
    {
        alarms.CopyTo(core.HostAlarms);
        pulses?.Drain();
        long nowNs = HostClock.SteadyNs;
        switch (happened)
        {
            case LinkEvent.Bytes:
                core.Receive(module.Buffer, 0, module.Count, nowNs);
                outputs.Recorder?.Add(module.Buffer.AsSpan(0, module.Count));
                break;
            case LinkEvent.Opened:
                outputs.Servers?.NotePort(module.Path);
                core.PortOpened(nowNs);
                break;
            case LinkEvent.Closed:
                core.PortClosed(nowNs);
                outputs.Servers?.NotePort(null);
                break;
            default:
                core.Tick(nowNs);
                break;
        }
    }

    private void WithCore(Action<long> work)
    {
        lock (coreGate)
        {
            work(HostClock.SteadyNs);
        }
    }
}
