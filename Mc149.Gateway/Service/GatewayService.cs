using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Receiver.Gpio;
using Mc149.Gateway.Receiver.Pps;
using Mc149.Gateway.Receiver.Serial;
using Mc149.Gateway.Service.Observers;
using Mc149.Gateway.Service.State;
using Mc149.Gateway.Service.Travel;
using Mc149.Gnss.Checks;

namespace Mc149.Gateway.Service;

/// <summary>
/// The Linux host: wires the port, the pulse, the broker and the disk to one core, under one lock.
/// Nothing that can wait is done under that lock.
/// </summary>
internal sealed class GatewayService : IGatewayHost, IHostCommands, IDisposable
{
    // Of a packet, for its header, its topic and the core's part of a reply.
    private const int ReplyOverheadBytes = 700;
    private const int LongestReplyBytes = 64_000;

    private readonly Lock coreGate = new();
    private readonly AlarmSet raised = new();
    private readonly Log log;
    private readonly HostAlarms alarms;
    private readonly LogFile logFile;
    private readonly AlarmLog alarmLog;
    private readonly Uplink uplink;
    private readonly StateKeeper state;
    private readonly WorkQueue zonesWriter = new("zones");
    private readonly LastGoodZones lastGoodZones;
    private readonly BrokerZonesStore brokerZones;
    private readonly SettingsStore savedSettings;
    private readonly GatewayCore core;
    private readonly ObserverList observers;
    private readonly RunningChecks checks;
    private readonly HostWatch hostWatch;
    private readonly PlaceMemory lastPlace;
    private readonly LossMemory losses;
    private readonly Diagnosis diagnosis;
    private readonly ModuleLink module;
    private readonly PulseInput? pulses;
    private readonly StatusLed? led;

    /// <param name="settings">All that it is told.</param>
    /// <param name="log">For what it has to say.</param>
    /// <param name="handover">Of a run that it takes over from. Without it, only what is saved counts.</param>
    public GatewayService(GatewaySettings settings, Log log, Handover? handover = null)
    {
        this.log = log;
        alarms = new HostAlarms(log);
        log.WriteInBackground();
        lastGoodZones = new LastGoodZones(settings.StateFolder, zonesWriter, alarms);
        OwnZones ownZones = lastGoodZones.Open(settings.ZonesPath);
        logFile = new LogFile(Path.Combine(settings.StateFolder, "log.txt"), log);
        if (ownZones.Map?.LeftOut is { } leftOut)
        {
            log.Say(leftOut);
        }

        alarmLog = new AlarmLog(log);
        uplink = new Uplink(settings, alarms, log);
        state = new StateKeeper(settings.StateFolder, uplink.Outbox, alarms, log, WithCore, handover);
        observers = new ObserverList { SendRaw = uplink.Outbox.SendRaw };
        GatewayOptions options = CoreOptions(settings);
        core = new GatewayCore(this, options, HostClock.SteadyNs);
        savedSettings = new SettingsStore(settings.StateFolder, alarms, () => WithCore(OnSettingsWritten));
        if (savedSettings.Load(core, state.Remembered.HasSettings) is { } saved)
        {
            log.Say($"saved settings, which beat flags and the config file: {saved[..Math.Min(saved.Length, 400)]}");
        }

        if (handover is { Settings.Count: > 0 })
        {
            savedSettings.TakeOver(handover.Settings, core);
        }

        long? settingsLossShownMs = savedSettings.WasLost ? 0 : state.Remembered.SettingsLossShownMs;
        state.Store.Resume(state.Remembered);
        uplink.RememberPlace(state.Remembered.Place, state.MayBeOutdated);
        var context = new ObserverContext(core.Settings, alarms.Set)
        {
            Remembered = state.Remembered,
            MayBeOutdated = state.MayBeOutdated,
            RequestSave = state.Store.RequestSave,
            NoteChange = core.NoteChange,
            Say = log.Say,
        };
        brokerZones = new BrokerZonesStore(settings.StateFolder, zonesWriter, alarms);
        var zones = new ZoneSources(core.Settings, ownZones);
        zones.Resume(brokerZones.Open(), state.Remembered.BrokerZones);
        var siteWatch = new SiteWatch(context);
        checks = new RunningChecks(settings, alarms, siteWatch);
        hostWatch = new HostWatch(uplink.Outbox);
        lastPlace = new PlaceMemory(context);
        losses = new LossMemory(context, uplink);
        var outputs = new Outputs(settings, uplink, alarms, log, work => WithCore(_ => work()));
        observers.AddRange(outputs.Open(context, (RangeExaminer)options.Evidence!));
        siteWatch.ServesCorrections = observers.OfType<Corrections>().Any();
        checks.Rover = observers.OfType<Rover>().SingleOrDefault();
        observers.AddRange(
            new AntennaWatch(context),
            new SurveyRun(context),
            siteWatch,
            new TravelWatch(context, zones, payload => state.Store.AddEvent(StoredStream.Travel, payload)),
            new ZoneFileWatch(zones, lastGoodZones, alarms),
            new ZoneSetWatch(context, zones, brokerZones, uplink, alarms, log),
            new ZoneAnnouncer(context, zones, uplink),
            new AlarmMemory(context, core),
            new ModuleMemory(context, core, log),
            new RefusalNotice(options),
            lastPlace,
            losses,
            new LostFileAlarm(LostFile.State, state.Remembered.LossShownMs, alarms, () => uplink.IsOnline),
            new LostFileAlarm(LostFile.Settings, settingsLossShownMs, alarms, () => uplink.IsOnline),
            checks,
            hostWatch);
        if (handover != null)
        {
            core.UnendedAlarms.CopyFrom(handover.UnendedAlarms);
        }

        uplink.Outbox.ResumeAlarms(core.UnendedAlarms);
        if (settings.Pulse != null)
        {
            observers.Add(new HoldoverMemory(context, core, HostClock.ReadBootId()));
            pulses = new PulseInput(settings.Pulse.Open, core, coreGate, alarms);
        }

        state.Parts = [.. observers.OfType<IStatePart>(), savedSettings];
        state.OnSavedForCommands = OnStateSaved;
        state.AfterSave = RestoreDeletedFiles;
        state.AfterLook = savedSettings.Look;
        diagnosis = new Diagnosis(settings, logFile, checks);
        var portMemory = new PortMemory(Path.Combine(settings.StateFolder, "port.json"));
        module = new ModuleLink(settings.Port, settings.Baud, portMemory, log);
        led = settings.Led == null ? null : new StatusLed(settings.Led, log);
        uplink.Connected += () => WithCore(core.BrokerConnected);
        uplink.CommandHeard += OnCommand;
        uplink.DesiredHeard += OnDesired;
        uplink.HealthHeard += bytes => WithCore(nowNs => core.HealthHeard(bytes, 0, bytes.Length, nowNs));
    }

    /// <summary>Whether it has ended its run so that another can start from a state that it could not read.</summary>
    public bool WantsRestart => state.HasAppeared || savedSettings.HasAppeared;

    /// <summary>Read it once it is disposed.</summary>
    public Handover Handover => new(
        core.UnendedAlarms,
        savedSettings.Changes,
        observers.OfType<TravelWatch>().Single().Run,
        observers.OfType<SurveyRun>().Single().Begun);

    /// <summary>Runs until cancelled, or until it <see cref="WantsRestart"/>.</summary>
    /// <param name="onProgress">Called after each turn, which takes the core's lock and the outbox's.</param>
    /// <param name="stop">Ends the loop within half a second.</param>
    public void Run(Action onProgress, CancellationToken stop)
    {
        // So that the first health has the observers' alarms and readings.
        WithCore(nowNs => observers.Tick(nowNs / HostClock.NsPerMs));
        observers.AfterTurn(HostClock.SteadyMs);
        uplink.IsMetered = core.IsMetered;
        uplink.Start();
        pulses?.Start();
        for (int waitMs = 0; !stop.IsCancellationRequested && !WantsRestart;)
        {
            LinkEvent happened = module.Next(waitMs, isUnderstood: !raised[Alarm.NoFrames]);
            lock (coreGate)
            {
                Handle(happened);
                observers.Tick(HostClock.SteadyMs);
                state.Store.Tick(HostClock.SteadyMs);
                AnswerIfSettingsStall();
                waitMs = Math.Min(core.MaxWaitMs, state.Store.MaxWaitMs);
                ApplyLinkSettings();
                raised.CopyFrom(core.RaisedAlarms);
            }

            long nowMs = HostClock.SteadyMs;
            observers.AfterTurn(nowMs);
            waitMs = Math.Min(waitMs, uplink.Tick(nowMs));
            state.LookIfDue(nowMs);
            alarms.Age(uplink.IsOnline, nowMs);
            alarmLog.Update(raised, nowMs);
            led?.Show(raised, uplink.IsOnline, nowMs);
            onProgress();
        }
    }

    public void WriteToModule(byte[] bytes, int count) => module.Write(bytes.AsSpan(0, count));

    public void Publish(Topic topic, byte[] json, int count, bool retain)
    {
        byte[] payload = json[..count];
        uplink.Outbox.AllowDelay(core.MaxDelayMs);
        uplink.Publish(topic, payload, retain);
        if (topic == Topic.Position && retain)
        {
            lastPlace.Note(payload);
        }
    }

    public void Reply(byte[] json, int count, object? replyTo)
    {
        DesiredLog.Note(json.AsSpan(0, count), log);
        uplink.Outbox.SendReply(json[..count], replyTo as ReplyRoute);
    }

    public void SaveSettings(byte[] json, int count) => savedSettings.Save([.. json.AsSpan(0, count), (byte)'\n']);

    public void OnClockSample(long edgeUnixNs, long offsetNs)
    {
        if (pulses is { ClockWasStepped: false })
        {
            observers.ForEach(observer => observer.OnPulse(edgeUnixNs, offsetNs));
        }
    }

    public void ReadStatus(HostStatus status)
    {
        uplink.Report(status);
        status.Dropped += losses.Earlier;
        status.CpuMillidegreesCelsius = hostWatch.CpuMillidegreesCelsius;
        status.Members = observers.Report();
    }

    public string? Prepare(SettingValues wanted) =>
        observers.Select(observer => observer.Prepare(wanted)).FirstOrDefault(problem => problem != null);

    public string CarryOut(SettingValues applied)
    {
        observers.ForEach(observer => observer.CarryOut(applied));
        if (applied.HasAny(SettingUse.HostState))
        {
            state.Store.RequestSaveForCommand();
        }

        // The broker sends desired settings again anyway. Only a command shows that someone has replaced lost ones.
        if (applied.HasAny(SettingUse.Saved) || applied.Has(CoreSettings.Reset))
        {
            alarms.Clear(Alarm.SettingsCorrupt);
        }

        var reply = new JsonObject();
        diagnosis.Answer(applied, core, Math.Min(LongestReplyBytes, uplink.MaxPacketBytes - ReplyOverheadBytes), reply);
        return reply.Members();
    }

    public void Dispose()
    {
        WithCore(_ =>
        {
            core.Flush();
            observers.Finish();
            state.Store.RequestSave();
        });
        pulses?.Dispose();
        module.Dispose();
        savedSettings.Finish();
        zonesWriter.Finish();
        state.Finish();
        uplink.Dispose();

        // The last events have now arrived or are in their spools, so they can leave the state. What could not
        // be spooled enters it as a count.
        WithCore(_ => state.Store.RequestSave());
        state.Finish();
        state.Dispose();
        foreach (IDisposable observer in observers.OfType<IDisposable>())
        {
            observer.Dispose();
        }

        led?.Dispose();
        logFile.Finish();
        if (WantsRestart)
        {
            logFile.Detach();
        }
    }

    private GatewayOptions CoreOptions(GatewaySettings settings)
    {
        GatewayOptions options = settings.CoreOptions(settings.IsPassive ? ModuleAccess.Passive : ModuleAccess.Managed);
        options.Observer = observers;
        options.HostCommands = this;
        options.SavesLater = true;
        options.HostTime = () => HostClock.UnixMs;
        options.OnEvent = (json, count) => state.Store.AddEvent(StoredStream.Events, json.AsSpan(0, count));
        options.OnTimeStats = OnTimeStats;
        return options;
    }

    // A row of the clock's record depends on no saved state, so online it is sent without a write to the card.
    // In an outage it goes into the state, which wears the card less than a write to the spool for each row.
    private void OnTimeStats(byte[] json, int count)
    {
        if (uplink.IsOnline)
        {
            uplink.Outbox.SendEvent(StoredStream.TimeStats, json[..count]);
        }
        else
        {
            state.Store.AddEvent(StoredStream.TimeStats, json.AsSpan(0, count));
        }
    }

    private void OnCommand(byte[] bytes, bool isRetained, ReplyRoute? route)
    {
        var request = Request.ForCommand(bytes, 0, bytes.Length, HostSettings.Table);
        if (request.Asks(HostSettings.DoctorQuery))
        {
            checks.TryFiles();
        }

        WithCore(nowNs => core.Command(request, isRetained, route, nowNs));
    }

    private void OnDesired(byte[] bytes, bool isFleets)
    {
        var request = Request.ForDesired(bytes, 0, bytes.Length, HostSettings.Table);
        WithCore(nowNs => core.Desire(request, isFleets, nowNs));
    }

    private void ApplyLinkSettings()
    {
        uplink.IsMetered = core.IsMetered;
        uplink.Outbox.AllowDelay(core.MaxDelayMs);
        if (core.IsMetered && uplink.Outbox.IsAboutToPing())
        {
            core.PublishWhatIsNearlyDue(HostClock.SteadyNs);
        }
    }

    private void OnSettingsWritten(long nowNs)
    {
        if (!savedSettings.HasUnwritten)
        {
            core.SettingsSaved(nowNs);
        }
    }

    private void AnswerIfSettingsStall()
    {
        if (savedSettings.NoteIfStalled(HostClock.SteadyMs))
        {
            alarms.CopyTo(core.HostAlarms);
            core.SettingsSaved(HostClock.SteadyNs);
        }
    }

    private void RestoreDeletedFiles()
    {
        savedSettings.RestoreFile();
        lastGoodZones.Copy.Restore();
        brokerZones.Whole.Restore();
    }

    private void OnStateSaved()
    {
        alarms.CopyTo(core.HostAlarms);
        core.StateSaved(HostClock.SteadyNs);
    }

    private void Handle(LinkEvent happened)
    {
        alarms.CopyTo(core.HostAlarms);
        pulses?.Drain();
        switch (happened)
        {
            case LinkEvent.Bytes:
                core.Receive(module.Buffer, 0, module.Count, pulses?.ArrivalNs(module.ReadNs) ?? module.ReadNs);
                observers.OnBytes(module.Buffer.AsSpan(0, module.Count));
                break;
            case LinkEvent.Opened:
                observers.ForEach(observer => observer.OnPort(module.Path));
                core.PortOpened(HostClock.SteadyNs);
                break;
            case LinkEvent.Closed:
                core.PortClosed(HostClock.SteadyNs);
                observers.ForEach(observer => observer.OnPort(null));
                break;
            default:
                core.Tick(HostClock.SteadyNs);
                break;
        }
    }

    // For all but the main loop. Whatever the work has changed is saved at once.
    private void WithCore(Action<long> work)
    {
        lock (coreGate)
        {
            alarms.CopyTo(core.HostAlarms);
            work(HostClock.SteadyNs);
            state.Store.Tick(HostClock.SteadyMs);
        }
    }
}
