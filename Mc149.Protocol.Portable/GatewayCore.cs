using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Pacing;
using Mc149.Protocol.Portable.Telemetry;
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

    // Longer than any pause within an epoch's burst, and well short of a second.
    private const long QuietNs = 300 * Scaled.NsPerMs;

    private readonly IGatewayHost host;
    private readonly GatewayOptions options;
    private readonly Framer framer;
    private readonly EpochAssembler assembler;
    private readonly TrustJudge judge;
    private readonly Timekeeper time;
    private readonly CommandEngine commands;
    private readonly LinkMonitor link;
    private readonly GatewayIdentity identity;
    private readonly Health health;
    private readonly PacePolicy pace;
    private readonly Publisher publisher;
    private readonly PositionPacer positions;
    private readonly long startNs;
    private long now;
    private bool isInBurst;
    private int restartsSeen;
    private string pulseSource = "";

    public GatewayCore(IGatewayHost host, GatewayOptions options, long nowNs)
    {
        this.host = host;
        this.options = options;
        now = startNs = nowNs;
        framer = new Framer(this);
        assembler = new EpochAssembler(isLive: true, OnEpoch, OnSky);
        assembler.Clock.WeekFloorUnixDay = options.WeekFloorUnixDay;
        assembler.CollectSky(isWhole: true);
        judge = new TrustJudge(isLive: true, options.TrustsReceiver, options.Site);
        time = new Timekeeper(options.HasPulse, options.PulseToleranceNs, options.PulseDelayNs, nowNs);
        commands = new CommandEngine(options.Access == ModuleAccess.Managed, host.WriteToModule, OnCommandFinished);
        link = new LinkMonitor(framer);
        identity = new GatewayIdentity(options.HostName, options.RunId);
        pace = new PacePolicy(options.PaceSettings(), commands.Saved);
        publisher = new Publisher(host, pace);
        positions = new PositionPacer(pace, isLive: true, publisher.SendPosition);
        health = new Health(framer, link, commands, time, pace, new EventLog(pace, options.OnEvent), identity, nowNs);
    }

    public Alarms Alarms => health.Alarms;

    public LinkState Link => link.State(now);

    public PulseState Pulse => time.State(now);

    /// <summary>How long the host may wait for input before it calls <see cref="Tick"/>.</summary>
    public int MaxWaitMs => assembler.IsWaiting || commands.IsBusy || health.Schedule.IsHeldBack ? 100 : 500;

    /// <summary>Whether the host, too, should spare the link: by a long keep-alive, and by connecting seldom.</summary>
    public bool IsMetered => pace.IsMetered;

    /// <summary>
    /// Takes back what <see cref="IGatewayHost.SaveSettings"/> stored. Returns what is wrong with it, or null.
    /// </summary>
    public string? LoadSettings(byte[] bytes, int offset, int count) =>
        CommandParser.ReadStored(bytes, offset, count, commands.Saved);

    public void PortOpened(long nowNs) => SetPort(true, nowNs);

    public void PortClosed(long nowNs) => SetPort(false, nowNs);

    public void Receive(byte[] bytes, int offset, int count, long nowNs)
    {
        Advance(nowNs);
        bool wasSilent = link.LastByteNs != Scaled.Unknown && link.State(now) == LinkState.Silent;
        if (wasSilent)
        {
            // It may have been without power meanwhile.
            ModuleRestarted();
        }

        isInBurst = true;
        framer.Feed(bytes, offset, count);
        link.NoteBytes(now);
        if (pace.StreamsRaw)
        {
            options.Observer?.OnRaw(bytes, offset, count);
        }

        Tick(nowNs);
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
    public void Command(byte[] bytes, int offset, int count, bool isRetained, object? replyTo, long nowNs)
    {
        Advance(nowNs);
        Command? command = CommandParser.Parse(bytes, offset, count, isStored: false);
        if (command == null)
        {
            return;
        }

        command.ReplyTo = replyTo;
        CommandPolicy.Screen(command, isRetained, options);
        commands.Submit(command, now);
        PublishHealthIfDue();
    }

    /// <summary>The broker is reached: health goes out at once.</summary>
    public void BrokerConnected(long nowNs)
    {
        Advance(nowNs);
        health.Schedule.PublishAtOnce();
        PublishHealthIfDue();
    }

    /// <summary>
    /// Takes a live (not retained) message from this gateway's own health topic,
    /// to notice a second gateway with its id.
    /// </summary>
    public void HealthHeard(byte[] bytes, int offset, int count, long nowNs)
    {
        if (count <= MaxCommandBytes && identity.IsFromAnother(new Utf8Text(bytes, offset, offset + count)))
        {
            health.NoteDuplicate(nowNs);
        }
    }

    /// <summary>Sets which of the host's own alarms are raised.</summary>
    public void SetHostAlarms(Alarms alarms) => health.HostAlarms = alarms;

    /// <summary>Lets time pass. Call it only when no bytes are waiting: a pause ends an epoch.</summary>
    public void Tick(long nowNs)
    {
        Advance(nowNs);
        if (isInBurst && now - link.LastByteNs >= QuietNs)
        {
            EndBurst();
        }

        if (!health.HasEpochs(now))
        {
            positions.NoteSilence();
        }

        commands.Advance(link.HasFrames(now), now);
        PublishHealthIfDue();
    }

    /// <summary>
    /// Publishes the open epoch with what it has, and a fix that was held back. A host calls this before it stops.
    /// </summary>
    public void Flush()
    {
        EndBurst();
        positions.Flush();
    }

    void IFrameSink.OnFrame(NvmxFrame frame)
    {
        assembler.Add(frame, now);
        commands.OnFrame(frame, now);
    }

    void IFrameSink.OnSentence(NmeaSentence sentence) => assembler.Add(sentence, now);

    private void Advance(long nowNs)
    {
        now = nowNs;
        pace.Advance((now - startNs) / Scaled.NsPerMs);
    }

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
        EndBurst();
        link.SetPort(isOpen);
        time.Restart();
        commands.SetPort(isOpen, now);
        Tick(nowNs);
    }

    private void ModuleRestarted()
    {
        time.Restart();
        commands.ModuleRestarted();
    }

    private void OnEpoch(Epoch epoch)
    {
        judge.IsGlonassOff = commands.Saved[Setting.Constellation] == (int)Constellation.Gps;
        bool isLocked = Pulse == PulseState.Locked || (options.TimesArrivals && time.IsArrivalLocked);
        if (!judge.Admit(epoch, isPulseLocked: isLocked))
        {
            return;
        }

        epoch.FindSeaLevel(options.Geoid);
        positions.Add(epoch, judge.ElapsedMs);
        options.Observer?.OnEpoch(epoch, isTimeBelieved: !judge.DoubtsTime);
        if (restartsSeen != assembler.Clock.Restarts)
        {
            restartsSeen = assembler.Clock.Restarts;
            ModuleRestarted();
        }

        if (judge.DoubtsTime)
        {
            time.DropLock();
        }
        else if (time.Add(epoch))
        {
            OnSecond(epoch);
        }

        commands.Observe(epoch, now);
        health.Observe(epoch, judge.DoubtsTime, now);
    }

    private void OnSecond(Epoch epoch)
    {
        publisher.SendTime(time, epoch, pulseSource);
        if (epoch.Fix == Fix.Ok)
        {
            options.OnBelievedTime?.Invoke(epoch.UnixMs);
        }

        if (time.IsFitForClock)
        {
            host.OnClockSample(time.Pairer.EdgeUnixNs, time.Pairer.OffsetNs);
        }
        else if (options.TimesArrivals && time.IsArrivalFitForClock)
        {
            options.Observer?.OnArrivalSample(epoch.UnixMs, epoch.ArrivalNs);
        }
    }

    private void OnSky(Sky sky, Epoch epoch)
    {
        judge.Observe(sky);
        options.Observer?.OnSky(sky, epoch);
        publisher.SendSky(sky, epoch, now);
    }

    private void OnCommandFinished(Command command)
    {
        pace.Follow(command);
        if (commands.HasUnsavedChanges)
        {
            health.Schedule.NoteChange();
            commands.HasUnsavedChanges = false;
            publisher.Save(commands.Saved);
        }

        publisher.SendReply(command, commands.Module);
    }

    private void PublishHealthIfDue()
    {
        bool isMisread = framer.MisreadId != '\0' && !options.TrustsReceiver;
        if (health.Update(judge.Doubts, isMisread, now))
        {
            publisher.SendHealth(health, now);
        }
    }
}
