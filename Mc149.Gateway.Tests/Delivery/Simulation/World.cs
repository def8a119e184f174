using System.Diagnostics.CodeAnalysis;
using Mc149.Gateway.Broker.Delivery;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Delivery.Simulation;

/// <summary>
/// The real dispatcher and state store between a made-up module, broker and disk. Every step is audited.
/// </summary>
internal sealed class World : IDeliveryHost
{
    private static readonly Topics Topics = new("a");

    private readonly Random random;
    private readonly int backlogPerSecond;
    private readonly HashSet<StoredStream> busySpools = [];
    private ReconnectBackoff backoff;
    private bool hasOpenedSpool;
    private bool hasUnflushed;
    private long diskFailedMs = long.MinValue / 2;

    public World(int seed, Weather weather, int backlogPerSecond = 200)
    {
        this.backlogPerSecond = backlogPerSecond;
        random = new Random(seed);
        backoff = new ReconnectBackoff(random);
        Weather = weather;
        Broker = new FakeBroker(random);
        State = new FakeStateHost(this, random);
        Spools = StoredStream.All.ToDictionary(
            stream => stream, stream => new FakeDisk(stream == StoredStream.Positions ? Audit.LostFromDisk : null));
        Boot();
        Beat();
    }

    public Timeline Time { get; } = new();

    public Audit Audit { get; } = new();

    public FakeBroker Broker { get; }

    public EventAudit Events { get; } = new();

    public FakeStateHost State { get; }

    public Dictionary<StoredStream, FakeDisk> Spools { get; }

    /// <summary>The spool of positions.</summary>
    public FakeDisk Disk => Spools[StoredStream.Positions];

    public Dispatcher Dispatcher { get; private set; }

    public FakeLink? Link { get; private set; }

    public Weather Weather { get; set; }

    /// <summary>0 while the module is silent.</summary>
    public int EpochsPerSecond { get; set; }

    /// <summary>What the broker is to do, always, with the next position.</summary>
    public SendOutcome? NextIsPoison { get; set; }

    public Alarms Alarms { get; private set; }

    public List<string> Log { get; } = [];

    public int Connections { get; private set; }

    /// <summary>Each costs the headers of a segment.</summary>
    public int Writes { get; private set; }

    public long? RetainedPosition { get; set; }

    public Action<string, long?>? OnReceived { get; set; }

    public bool IsDrained => Dispatcher.Ledger.Backlog == 0 && hasOpenedSpool;

    bool IDeliveryHost.HasRoom => true;

    public void Run(double seconds) => RunUntil(() => false, seconds);

    /// <summary>False if the time ran out first.</summary>
    public bool RunUntil(Func<bool> condition, double seconds)
    {
        for (long endMs = Time.NowMs + (long)(seconds * 1000); Time.NowMs < endMs && !condition();)
        {
            Dispatcher.MaxDelayMs = Weather.MaxDelayMs;
            Time.Step();
            Audit.Require(!hasUnflushed, "a write is not flushed");
            DeliveryLedger ledger = Dispatcher.Ledger;
            if (hasOpenedSpool)
            {
                Audit.Check(ledger.Count, ledger.Dropped, Alarms == Alarms.None, Time.NowMs);
            }
        }

        return condition();
    }

    public void Restart(bool isOrderly)
    {
        if (isOrderly)
        {
            int rate = EpochsPerSecond;
            EpochsPerSecond = 0;
            Dispatcher.Close();
            Dispatcher.Tick(Time.NowMs);
            Audit.Require(RunUntil(() => !Dispatcher.IsDiskBusy, 10), "the stop does not end");
            EpochsPerSecond = rate;
        }

        long oldestLostMs = Audit.Crashed(Disk.Payloads, Time.NowMs);
        bool diskFailed = Weather.DiskIsFull || Time.NowMs - diskFailedMs < 6000;
        Audit.CheckCrash(diskFailed ? 0 : oldestLostMs, isOrderly);
        Events.AddDropsOf(Dispatcher);
        Link = null;
        Alarms = Alarms.None;
        busySpools.Clear();
        backoff = new ReconnectBackoff(random);
        Boot();
    }

    /// <summary>What one run of the gateway has begun ends with it.</summary>
    public void Soon(long ms, Action action)
    {
        Dispatcher run = Dispatcher;
        Time.After(ms, () =>
        {
            if (run == Dispatcher)
            {
                action();
            }
        });
    }

    public void Disconnect(SendOutcome outcome = SendOutcome.Cut)
    {
        Hang();
        Dispatcher.Disconnected(outcome, "it closed the connection", Time.NowMs);
    }

    public void NoteReceived(string topic, long? position, bool retain)
    {
        if (position is { } number)
        {
            Audit.Received(number, topic == Topics.Backlog, Time.NowMs);
            if (retain)
            {
                RetainedPosition = number;
            }
        }

        OnReceived?.Invoke(topic, position);
    }

    void IDeliveryHost.Write(Message message, ushort packetId, bool retain)
    {
        hasUnflushed = true;
        Link!.Write(message, packetId, retain);
    }

    void IDeliveryHost.Ping()
    {
        hasUnflushed = true;
        Link!.Ping();
    }

    void IDeliveryHost.Flush()
    {
        Writes += hasUnflushed ? 1 : 0;
        hasUnflushed = false;
    }

    void IDeliveryHost.HangUp(string cause) => Hang();

    void IDeliveryHost.SetAlarm(Alarm alarm, bool isUp)
    {
        var bit = (Alarms)(1 << alarm.Index);
        Alarms = isUp ? Alarms | bit : Alarms & ~bit;
    }

    void IDeliveryHost.Say(string line) => Log.Add(line);

    void IDeliveryHost.Start(StoredStream stream, DiskJob job)
    {
        Audit.Require(busySpools.Add(stream), "a spool has two jobs at once");
        Soon(random.Next(1, 250), () =>
        {
            busySpools.Remove(stream);
            hasOpenedSpool |= stream == StoredStream.Positions;
            if (Weather.DiskIsFull)
            {
                diskFailedMs = Time.NowMs;
            }

            Dispatcher.DiskDone(stream, Spools[stream].Do(job, Weather), Time.NowMs);
        });
    }

    [MemberNotNull(nameof(Dispatcher))]
    private void Boot()
    {
        hasOpenedSpool = Disk.Count == 0;
        Dispatcher = new Dispatcher(
            Topics, backlogPerSecond, stream => Spools[stream].Count > 0, this, random, Time.NowMs);
        State.Boot();
        Soon(0, Tick);
        Soon(0, Dial);
    }

    private void Tick()
    {
        State.Tick();
        Dispatcher.Tick(Time.NowMs);
        Audit.Require(Link is not { MissesKeepAlive: true }, "the keep-alive is missed");
        Soon(Math.Min(Dispatcher.MaxWaitMs, State.MaxWaitMs), Tick);
    }

    private void Dial()
    {
        if (Weather.IsDown || Weather.Swallows)
        {
            long tookMs = Weather.IsDown ? 0 : backoff.TimeoutMs;
            Soon(tookMs + backoff.Failed(tookMs), Dial);
            return;
        }

        BrokerLimits limits = Weather.Terms with { ConnectMs = Weather.RoundTripMs };
        Soon(2 * limits.ConnectMs, () =>
        {
            Link = new FakeLink(this, Dispatcher, limits);
            Link.SendDown(Weather.DocumentBytes);
            Connections++;
            Dispatcher.Connected(limits, Time.NowMs);
            Dispatcher.SendState(Topics.Name(Topic.Health), new byte[400], Time.NowMs);
        });
    }

    private void Hang()
    {
        Soon(backoff.Ended(Link!.Terms, Time.NowMs - Link.OpenedMs), Dial);
        Link = null;
    }

    // The module and the core: positions at their rate, time each second, a sky each 5 and health each 10.
    // On a metered link there are only positions, and health each 15 minutes.
    private void Beat()
    {
        long nowMs = Time.NowMs;
        bool isMetered = Weather.MaxDelayMs > 0;
        if (EpochsPerSecond > 0)
        {
            if (NextIsPoison is { } aversion)
            {
                Broker.Poison[Audit.Born] = aversion;
            }

            byte[] position = Audit.Bear(NextIsPoison != null, nowMs, Weather.MaxDelayMs);
            Dispatcher.SendPosition(position, retain: true, nowMs);
            NextIsPoison = null;
            SendEach(1000, Topic.Time, 130);
            SendEach(5000, Topic.Sky, 1200 + (int)(nowMs / 5000 % 300));
        }

        if (nowMs % (isMetered ? 900_000 : 10_000) == 0)
        {
            Dispatcher.SendState(Topics.Name(Topic.Health), new byte[400], nowMs);
        }

        int stepMs = 1000 / Math.Max(1, EpochsPerSecond);
        Time.After(stepMs - (nowMs % stepMs), Beat);

        void SendEach(int periodMs, Topic topic, int bytes)
        {
            if (nowMs % periodMs == 0 && !isMetered)
            {
                Dispatcher.SendTransient(Topics.Name(topic), new byte[bytes], nowMs);
            }
        }
    }
}
