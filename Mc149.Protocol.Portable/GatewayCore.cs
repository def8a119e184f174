using System;
using Mc149.Protocol.Portable.Contact;
using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Telemetry;
using Mc149.Protocol.Portable.Text;
using Mc149.Protocol.Portable.Timing;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Protocol.Portable;

/// <summary>
/// Every decision of the gateway, and no I/O. A host hands it bytes, edges, commands and the time, one call at a time.
/// Each "now" is nanoseconds on a steady clock, one that never steps.
/// </summary>
public sealed class GatewayCore : IFrameSink
{
    /// <summary>A longer command is invalid, so a host need keep only one byte more than this.</summary>
    public const int MaxCommandBytes = CommandParser.MaxBytes;

    /// <summary>The same for what <see cref="LoadSettings"/> takes.</summary>
    public const int MaxStoredBytes = CommandParser.MaxStoredBytes;

    // Longer than any pause within an epoch's burst, and well short of a second.
    private const long QuietNs = 300 * Scaled.NsPerMs;

    // Long enough for a cold start.
    private const long AwaitTimeMs = 60_000;

    // A minute, less a second for the host to send in.
    private const int UnderWayDelayMs = 59_000;

    // Lets a position and the health that follows it share a write.
    private const int MomentMs = 100;

    private readonly IGatewayHost host;
    private readonly GatewayOptions options;
    private readonly Framer framer;
    private readonly Pipeline pipeline;
    private readonly EpochAssembler assembler;
    private readonly Timekeeper time;
    private readonly CommandEngine commands;
    private readonly FirstContact contact;
    private readonly LinkMonitor link;
    private readonly GatewayIdentity identity;
    private readonly Health health;
    private readonly Publisher publisher;
    private readonly SettingsSaver saver;
    private readonly DesiredSettings fleetDesired;
    private readonly DesiredSettings ownDesired;
    private readonly ClockRecord? record;
    private readonly Instant start;
    private Instant now;
    private bool isInBurst;
    private bool wasClockOff;
    private int restartsSeen;
    private string pulseSource = "";

    /// <summary>Starts with the port closed. It calls the host only from within the host's own calls.</summary>
    public GatewayCore(IGatewayHost host, GatewayOptions options, long nowNs)
    {
        this.host = host ?? throw new ArgumentNullException(nameof(host));
        this.options = options ?? throw new ArgumentNullException(nameof(options));
        start = new Instant(nowNs);
        now = start;
        fleetDesired = new DesiredSettings(
            CoreSettings.FleetDocument,
            CoreSettings.FleetRevertedFrom,
            under: options.Settings,
            options.PassesOverUnknownFleetKeys);
        ownDesired = new DesiredSettings(
            CoreSettings.OwnDocument,
            CoreSettings.OwnRevertedFrom,
            under: fleetDesired.Values,
            passesOverUnknown: false);
        var saved = new SettingValues(options.Settings.Table, under: ownDesired.Values) { Origin = "command" };
        framer = new Framer(this);
        pipeline = new Pipeline(saved, options.Geoid, options.Evidence, OnPosition, OnEpoch, OnSky, options.OnEvent);
        assembler = pipeline.Assembler;
        assembler.Source.Now = now;
        time = new Timekeeper(options.HasPulse, options.PulseToleranceNs, saved, nowNs);
        bool restores = options.Access == ModuleAccess.Managed;
        commands = new CommandEngine(saved, restores, host.WriteToModule, OnCommandFinished);
        var hostClock = new HostClockCrossCheck(HostUnixMs);
        contact = new FirstContact(commands, framer, pipeline.Judge, hostClock, pipeline.Add)
        {
            AwaitsModule = options.AwaitsModule,
        };
        link = new LinkMonitor(framer);
        identity = new GatewayIdentity(options.HostName, options.RunId);
        publisher = new Publisher(host, pipeline.Pace);
        if (options is { HasPulse: true, OnTimeStats: { } onStats })
        {
            record = new ClockRecord(pipeline.Pace, time.Holdover, new ClockSetup(commands.Module, saved), onStats);
        }

        health = new Health(framer, link, commands, time, pipeline, contact, identity, ownDesired, fleetDesired)
        {
            TakesDocuments = !options.RefusesCommands,
        };
        saver = new SettingsSaver(publisher, commands, health.HostAlarms, options.SavesLater);
    }

    /// <summary>
    /// The settings in force: commands, over the desired settings, over the options. Read them only.
    /// </summary>
    public SettingValues Settings => commands.Saved;

    /// <summary>The alarms that are up. Read it only; it changes with each call to the core.</summary>
    public AlarmSet RaisedAlarms => health.Raised;

    /// <summary>Where the host raises and lowers its own alarms.</summary>
    public AlarmSet HostAlarms => health.HostAlarms;

    /// <summary>
    /// The alarms whose last event was "raised". A host that keeps them over a restart,
    /// and puts them back before its first other call, has each ended by an event once it is over.
    /// </summary>
    public AlarmSet UnendedAlarms => pipeline.Events.Reported;

    /// <summary>Those of <see cref="RaisedAlarms"/> that the enum has a bit for.</summary>
    public Alarms Alarms => AlarmNames.ToBits(RaisedAlarms);

    /// <summary>Whether the port is open, and bytes come.</summary>
    public LinkState Link => link.State(now.Ns);

    /// <summary>Whether edges are paired with seconds.</summary>
    public PulseState Pulse => time.State(now.Ns);

    /// <summary>What is known of the host's clock.</summary>
    public ClockState Clock => time.Clock(now);

    /// <summary>What the bound in holdover starts from. Null if that is not known.</summary>
    public MeasuredOffset? LastOffset => time.Holdover.LastOffset();

    /// <summary>How far the comparison of the module's protocols has come.</summary>
    public ContactState Contact => contact.State;

    /// <summary>
    /// What is known of the module, as a line of text; null for nothing. A host that keeps it over a restart,
    /// and puts it back before it opens the port, spares the module a new comparison of its protocols.
    /// </summary>
    public string? KnownModule
    {
        get => contact.Findings.Text;
        set => contact.Findings.Load(value);
    }

    /// <summary>How long the host may wait for input before it calls <see cref="Tick"/>.</summary>
    public int MaxWaitMs =>
        assembler.IsWaiting || commands.IsBusy || contact.IsBusy || health.Schedule.IsHeldBack ? 100 : 500;

    /// <summary>Whether the host, too, should spare the link: by a long keep-alive, and by connecting seldom.</summary>
    public bool IsMetered => pipeline.Pace.IsMetered;

    /// <summary>
    /// For how long the host may keep positions back, to send several in one write: on a metered link up to a minute
    /// while the vehicle drives on, and else a moment. Read it in <see cref="IGatewayHost.Publish"/>, and after each
    /// call. When it falls, that also holds for those that already wait.
    /// </summary>
    public int MaxDelayMs
    {
        get
        {
            if (!pipeline.Pace.SendsMinimum)
            {
                return 0;
            }

            return pipeline.Positions!.IsUnderWay ? UnderWayDelayMs : MomentMs;
        }
    }

    /// <summary>Whether the check is among the evidence of the alarms that are up.</summary>
    public bool HasFired(Check check) => (pipeline.Fired & check.Bit) != 0;

    /// <summary>Why the check cannot run on the fixes that now come.</summary>
    public CheckObstacle ObstacleTo(Check check) => pipeline.Judge.ObstacleTo(check);

    /// <summary>Why a gateway with this table would reject a document of desired settings, or null.</summary>
    public static string? ProblemWithDesired(byte[] bytes, SettingTable table) =>
        CommandParser.Parse(bytes, 0, bytes.Length, table, SettingUse.Desired) is { HasFailed: true } document
            ? document.Message + (document.Culprit == null ? "" : " '" + document.Culprit + "'")
            : null;

    /// <summary>
    /// Takes back what <see cref="IGatewayHost.SaveSettings"/> stored. Returns what is wrong with it, or null.
    /// </summary>
    public string? LoadSettings(byte[] bytes, int offset, int count)
    {
        string? problem = CommandParser.ReadStored(bytes, offset, count, commands.Saved);
        fleetDesired.Restore(commands.Saved);
        ownDesired.Restore(commands.Saved);
        return problem;
    }

    /// <summary>
    /// Under <see cref="GatewayOptions.SavesLater"/>: the latest save has ended, and its alarm is up to date.
    /// </summary>
    public void SettingsSaved(long nowNs)
    {
        Advance(nowNs);
        saver.NoteSettingsSaved();
    }

    /// <summary>
    /// The host has saved what the commands with <see cref="SettingUse.HostState"/> changed, or has raised
    /// state-unsaved. Their replies follow.
    /// </summary>
    public void StateSaved(long nowNs)
    {
        Advance(nowNs);
        saver.NoteStateSaved();
    }

    /// <summary>
    /// Begins in holdover, since an earlier run had offsets. Put <see cref="UnendedAlarms"/> back first.
    /// </summary>
    /// <param name="lastOffset">That run's <see cref="LastOffset"/>; null if the steady clock has restarted.</param>
    public void ResumeHoldover(MeasuredOffset? lastOffset) =>
        time.Holdover.Resume(lastOffset, wasOverLimit: UnendedAlarms[Alarm.ClockOff], now);

    /// <summary>The module's port is open. Its settings are sent from within this call.</summary>
    public void PortOpened(long nowNs) => SetPort(true, nowNs);

    /// <summary>The port has gone. The open epoch is published, and waiting commands fail.</summary>
    public void PortClosed(long nowNs) => SetPort(false, nowNs);

    /// <summary>
    /// Takes the module's bytes, with the time at which they were read. That may be a moment before the last call.
    /// </summary>
    public void Receive(byte[] bytes, int offset, int count, long nowNs)
    {
        Advance(nowNs);
        bool wasSilent = link.LastByteNs != Scaled.Unknown && link.State(now.Ns) == LinkState.Silent;
        if (wasSilent)
        {
            // It may have been without power meanwhile.
            ModuleRestarted();
        }

        isInBurst = true;
        framer.Feed(bytes, offset, count);
        link.NoteBytes(nowNs);
        if (pipeline.Pace.StreamsRaw)
        {
            options.Observer?.OnRaw(bytes, offset, count);
        }

        NoteTimeLock();
        DoWhatIsDue();
    }

    /// <summary>Takes a pulse's edge. Hand it over before any bytes that came after it.</summary>
    /// <param name="unixNs">The host's wall clock at the edge.</param>
    /// <param name="steadyNs">The steady clock at the edge.</param>
    /// <param name="source">The name for ppsSource: lower-case letters and hyphens.</param>
    public void Edge(long unixNs, long steadyNs, string source)
    {
        pulseSource = source;
        time.AddEdge(unixNs, steadyNs);
    }

    /// <summary>
    /// Takes a payload from a command topic.
    /// Unless it is blank, exactly one reply follows, with <paramref name="replyTo"/>.
    /// </summary>
    public void Command(byte[] bytes, int offset, int count, bool isRetained, object? replyTo, long nowNs) =>
        Command(Request.ForCommand(bytes, offset, count, Settings.Table), isRetained, replyTo, nowNs);

    /// <summary>The same for what <see cref="Request.ForCommand"/> gave.</summary>
    public void Command(Request request, bool isRetained, object? replyTo, long nowNs)
    {
        Advance(nowNs);
        if (request.Parsed is not { } command)
        {
            return;
        }

        command.ReplyTo = replyTo;
        CommandPolicy.Screen(command, isRetained, options);
        commands.Submit(command, nowNs);
        PublishHealthIfDue();
    }

    /// <summary>
    /// Takes a payload from a topic of desired settings. It gets a reply only if it is rejected, is taken in
    /// part, undoes a command, or has a lower revision than the one before.
    /// </summary>
    public void Desire(byte[] bytes, int offset, int count, bool isFleets, long nowNs)
    {
        bool passesOver = (isFleets ? fleetDesired : ownDesired).PassesOverUnknown;
        var request = Request.ForDesired(bytes, offset, count, Settings.Table, options.MaxDesiredBytes, passesOver);
        Desire(request, isFleets, nowNs);
    }

    /// <summary>The same for what <see cref="Request.ForDesired(byte[], int, int, SettingTable)"/> gave.</summary>
    public void Desire(Request request, bool isFleets, long nowNs)
    {
        Advance(nowNs);
        DesiredSettings desired = isFleets ? fleetDesired : ownDesired;
        Command? document = request.Parsed;
        if (document != null)
        {
            document.Id = desired.ReplyId;
            CommandPolicy.Screen(document, isRetained: false, options);
        }

        if (document is { HasFailed: true })
        {
            if (desired.Reject(document, request.Text))
            {
                NoteChange();
                saver.Answer(document, pipeline.ElapsedMs);
            }
        }
        else if (!options.RefusesCommands && desired.Accept(document, request.Text, commands))
        {
            RetryNvmxIfAsked(document?.Wanted);
            NoteChange();
            if (document is { Message.Length: > 0 })
            {
                // Health goes first: the desire of 0.3.0 takes any reply that comes before it for a rejection.
                saver.Tick(pipeline.ElapsedMs);
                health.Schedule.PublishAtOnce();
                PublishHealthIfDue();
                saver.Answer(document, pipeline.ElapsedMs);
            }
        }

        saver.Tick(pipeline.ElapsedMs);
        PublishHealthIfDue();
    }

    /// <summary>Something in health has changed that is worth a message, even on a metered link.</summary>
    public void NoteChange() => health.Schedule.NoteChange();

    /// <summary>
    /// The host is about to ping the broker. On a metered link, a health and a position that are nearly due go out
    /// now, and so spare that ping.
    /// </summary>
    public void PublishWhatIsNearlyDue(long nowNs)
    {
        Advance(nowNs);
        if (health.Schedule.JoinIfNearlyDue(now))
        {
            pipeline.Positions!.PublishWithHealth();
            PublishHealthIfDue();
        }
    }

    /// <summary>The broker is reached: health goes out at once, and under a tolerance so does the next fix.</summary>
    public void BrokerConnected(long nowNs)
    {
        Advance(nowNs);
        pipeline.Positions!.PublishNextFix();
        health.Schedule.PublishAtOnce();
        PublishHealthIfDue();
    }

    /// <summary>
    /// Takes a live (not retained) message from this gateway's own health topic,
    /// to notice a second gateway with its id.
    /// </summary>
    public void HealthHeard(byte[] bytes, int offset, int count, long nowNs)
    {
        ByteRange.Check(bytes, offset, count);
        if (count <= MaxCommandBytes && identity.IsFromAnother(new Utf8Text(bytes, offset, offset + count)))
        {
            Advance(nowNs);
            health.NoteDuplicate();
        }
    }

    /// <summary>Sets <see cref="HostAlarms"/> from the enum's bits.</summary>
    public void SetHostAlarms(Alarms alarms) => AlarmNames.FromBits(alarms, HostAlarms);

    /// <summary>Lets time pass. Call it only when no bytes are waiting: a pause ends an epoch.</summary>
    public void Tick(long nowNs)
    {
        Advance(nowNs);
        DoWhatIsDue();
    }

    /// <summary>
    /// Publishes the open epoch with what it has, and a fix that was held back. A host calls this before it stops.
    /// </summary>
    public void Flush()
    {
        contact.Flush(now);
        EndBurst();
        pipeline.Positions!.Flush();
        record?.Flush();
    }

    void IFrameSink.OnFrame(NvmxFrame frame)
    {
        if (frame.IsAnswer)
        {
            commands.OnAnswer(frame, now.Ns);
            contact.NoteAnswer(now);
            pipeline.Add(frame);
        }
        else if (contact.Admit(frame, now))
        {
            pipeline.Add(frame);
        }
    }

    void IFrameSink.OnSentence(NmeaSentence sentence)
    {
        contact.NoteSentence();
        assembler.Add(sentence);
    }

    private void Advance(long nowNs)
    {
        now = new Instant(nowNs);
        assembler.Source.Now = now;
        pipeline.Advance(now.MsSince(start));
        NoteTimeLock();
    }

    private void DoWhatIsDue()
    {
        long nowNs = now.Ns;
        if (isInBurst && (link.LastByteNs == Scaled.Unknown || nowNs - link.LastByteNs >= QuietNs))
        {
            EndBurst();
        }

        if (!health.HasEpochs(now))
        {
            pipeline.Positions!.NoteSilence();
        }

        TickRecord();
        contact.Update(now);
        commands.Advance(link.HasFrames(nowNs), nowNs);
        saver.Tick(pipeline.ElapsedMs);
        PublishHealthIfDue();
    }

    private void TickRecord()
    {
        bool isClockOff = (health.Raised.Bits & Alarm.ClockOff.Bit) != 0;
        if (isClockOff && !wasClockOff)
        {
            record?.EndSoon();
        }

        wasClockOff = isClockOff;
        long unixMs = pipeline.Status.UnixMsAt(pipeline.ElapsedMs);
        if (unixMs != Scaled.Unknown)
        {
            record?.Tick(unixMs, estimated: false, now);
        }
        else if (pipeline.ElapsedMs >= AwaitTimeMs && options.HostTime != null)
        {
            record?.Tick(options.HostTime(), estimated: true, now);
        }
    }

    private long HostUnixMs() => options.HostTime == null ? Scaled.Unknown : options.HostTime();

    private void EndBurst()
    {
        isInBurst = false;
        framer.Settle();
        assembler.Flush();
    }

    private void SetPort(bool isOpen, long nowNs)
    {
        Advance(nowNs);
        framer.Finish();
        contact.Flush(now);
        EndBurst();
        link.SetPort(isOpen);
        time.Restart();
        commands.SetPort(isOpen, nowNs);
        contact.PortChanged(now);
        Tick(nowNs);
    }

    private void ModuleRestarted()
    {
        time.Restart();
        NoteTimeLock();
        commands.ModuleRestarted();
        contact.StartOver(now);
    }

    private void NoteTimeLock() =>
        pipeline.IsTimeLocked =
            time.State(now.Ns) == PulseState.Locked || (options.TimesArrivals && time.IsArrivalLocked);

    private void OnPosition(Epoch epoch)
    {
        publisher.SendPosition(epoch);
        health.Schedule.JoinIfNearlyDue(now);
    }

    private void OnEpoch(Epoch epoch)
    {
        options.Observer?.OnEpoch(epoch, isTimeBelieved: !pipeline.Judge.DoubtsTime);
        if (restartsSeen != assembler.Clock.Restarts)
        {
            restartsSeen = assembler.Clock.Restarts;
            ModuleRestarted();
        }

        if (pipeline.Judge.DoubtsTime)
        {
            time.DropLock();
        }
        else if (time.Add(epoch))
        {
            OnSecond(epoch);
        }

        NoteTimeLock();
        commands.Observe(epoch, now.Ns);
        assembler.Source.SkiesMayWait = options.Observer == null && commands.Module.Current[CoreSettings.Rate] > 1;
        if (epoch.IsNmea)
        {
            contact.ObserveNmea(epoch, now);
        }
        else
        {
            contact.ObserveNvmx(assembler.Clock.HasLeapCount, now);
        }

        assembler.Clock.IgnoresLeapCount = contact.IsLeapCorrected;
    }

    private void OnSecond(Epoch epoch)
    {
        publisher.SendTime(time, epoch, pulseSource);
        if (time.IsPaired)
        {
            record?.Add(time.Second.UnixSecond, time.Pairer.OffsetNs, pulseSource);
        }

        if (epoch.Fix == Fix.Ok)
        {
            // The epoch may have waited for a comparison.
            options.OnBelievedTime?.Invoke(epoch.UnixMs + (1000 * now.SecondsSince(epoch.Arrival)));
        }

        if (time.IsFitForClock)
        {
            host.OnClockSample(time.Pairer.EdgeUnixNs, time.Pairer.OffsetNs);
        }
        else if (options.TimesArrivals && time.IsArrivalFitForClock)
        {
            options.Observer?.OnArrivalSample(epoch.UnixMs, epoch.Arrival.Ns);
        }
    }

    private void OnSky(Sky sky, Epoch epoch)
    {
        options.Observer?.OnSky(sky, epoch);
        publisher.SendSky(sky, epoch, now);
    }

    private void OnCommandFinished(Command command)
    {
        pipeline.Pace.Follow(command);
        CommandPolicy.NameOverrides(command, Settings, options);
        if (RetryNvmxIfAsked(command.Applied) && contact.State == ContactState.Pending)
        {
            command.Remark("the module speaks NMEA until a fix is believed, to which its NVMX is then held");
        }

        command.HostMembers = options.HostCommands?.CarryOut(command.Applied) ?? "";
        if (commands.HasUnsavedChanges)
        {
            health.Schedule.NoteChange();
        }

        saver.Answer(command, pipeline.ElapsedMs);
    }

    private bool RetryNvmxIfAsked(SettingValues? asked)
    {
        bool isAsked = asked != null && asked[CoreSettings.Protocol] == CoreSettings.Nvmx;
        if (isAsked)
        {
            contact.TryAgain(isInDoubt: RaisedAlarms[Alarm.ProtocolMismatch]);
        }

        return isAsked;
    }

    private void PublishHealthIfDue()
    {
        if (pipeline.Pace.SendsMinimum && health.Schedule.IsOverdue(now))
        {
            pipeline.Positions!.PublishWithHealth();
        }

        if (health.Update(now))
        {
            publisher.SendHealth(health, now);
        }
    }
}
